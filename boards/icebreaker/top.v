// iCEBreaker (iCE40 UP5K): filters images sent to its USB serial port.
module top (
    input  wire CLK,    // 12 MHz
    input  wire RX,
    output wire TX,
    output wire LEDG_N  // lit while a host is talking
);
    wire busy;
    halfwin_serial bridge (.clock(CLK), .rx(RX), .tx(TX), .busy(busy));
    assign LEDG_N = !busy;
endmodule
