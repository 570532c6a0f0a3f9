// ULX3S (ECP5): filters images sent to its USB serial port, US1.
module top (
    input  wire clk_25mhz,
    input  wire ftdi_txd,   // from the host
    output wire ftdi_rxd,   // to the host
    output wire led0,       // lit while a host is talking
    output wire wifi_gpio0
);
    halfwin_serial bridge (.clock(clk_25mhz), .rx(ftdi_txd), .tx(ftdi_rxd), .busy(led0));
    // Keeps the ESP32 from reloading the FPGA.
    assign wifi_gpio0 = 1'b1;
endmodule
