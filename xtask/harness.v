// Puts a register on every port of a core, behind few pins, so that all its paths are timed.
// BITS is the width of tdata. DENOISE is defined if the core has the input `noise`.
module top (input wire clock, input wire serial_in, output reg [`BITS+8:0] outputs);
    reg [`BITS+52:0] inputs;
    wire [`BITS+8:0] next;
    always @(posedge clock) {inputs, outputs} <= {inputs[`BITS+51:0], serial_in, next};

    halfwin core (
        .aclk(clock), .aresetn(inputs[36]), .frame_width(inputs[15:0]), .frame_height(inputs[31:16]),
`ifdef DENOISE
        .noise(inputs[`BITS+37 +: 16]),
`endif
        .s_axis_tdata(inputs[37 +: `BITS]), .s_axis_tvalid(inputs[32]), .s_axis_tready(next[0]),
        .s_axis_tuser(inputs[33]), .s_axis_tlast(inputs[34]),
        .m_axis_tdata(next[9 +: `BITS]), .m_axis_tvalid(next[1]), .m_axis_tready(inputs[35]),
        .m_axis_tuser(next[2]), .m_axis_tlast(next[3]),
        .status_eol_early(next[4]), .status_eol_late(next[5]), .status_sof_early(next[6]),
        .status_sof_late(next[7]), .status_bad_size(next[8]));
endmodule
