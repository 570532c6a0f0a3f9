// Clocks a Verilator model until it raises `done`.
#include "Vbench.h"

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.randReset(2);  // Registers without an initial value start as noise.
    context.randSeed(1);
    Vbench bench{&context};
    bench.clock = 0;
    bench.eval();
    while (!bench.done) {
        bench.clock = !bench.clock;
        bench.eval();
    }
    bench.final();
}
