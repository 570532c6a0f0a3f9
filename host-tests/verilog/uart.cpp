// Joins a board's serial pins to standard input and output, bit by bit.
//
// Usage: bench CLOCKS_A_BIT. Time stands still while the line is idle and no input waits, so a
// slow host never times out. Each SIGUSR1 lets 0.6 s of silence pass, then writes one '!'.
#include <poll.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "Vbench.h"

static volatile sig_atomic_t silence_wanted = 0;

int main(int, char** argv) {
    std::signal(SIGUSR1, [](int) { silence_wanted = 1; });
    const int period = std::atoi(argv[1]);
    Vbench bench;
    long quiet = 0;
    int receiving = -1, byte = 0;

    auto hold = [&](int level, long clocks) {
        bench.rx = level;
        while (clocks--) {
            for (int edge : {0, 1}) {
                bench.clock = edge;
                bench.eval();
            }
            quiet = level && bench.tx ? quiet + 1 : 0;
            if (receiving < 0 && bench.tx) continue;
            if (++receiving % period != period / 2) continue;
            byte = byte >> 1 | bench.tx << 9;
            if (receiving / period < 9) continue;
            const char data = byte >> 1;
            if (!bench.tx || write(1, &data, 1) != 1) std::exit(1);
            receiving = -1;
        }
    };

    hold(1, 10);
    for (;;) {
        pollfd input{0, POLLIN, 0};
        unsigned char data;
        if (silence_wanted) {
            silence_wanted = 0;
            hold(1, 600000L * period);
            if (write(1, "!", 1) != 1) return 1;
        } else if (poll(&input, 1, quiet > 20000 ? 20 : 0) <= 0) {
            hold(1, 10 * period);
        } else if (read(0, &data, 1) == 1) {
            for (int bit = 0; bit < 10; bit++) hold((data << 1 | 0x200) >> bit & 1, period);
        } else {
            return 0;
        }
    }
}
