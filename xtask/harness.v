// Puts a register on every port of a core, behind few pins, so that all its paths are timed.
// BITS is the width of tdata. DENOISE is defined if the core has the input `noise`, and HISTORY, if it has the
// history's ports, is the width of their tdata.
`ifdef HISTORY
`define MORE (`HISTORY + 5)
`else
`define MORE 0
`endif
module top (input wire clock, input wire serial_in, output reg [`BITS+`MORE+8:0] outputs);
    reg [`BITS+`MORE+52:0] inputs;
    wire [`BITS+`MORE+8:0] next;
    always @(posedge clock) {inputs, outputs} <= {inputs[`BITS+`MORE+51:0], serial_in, next};

    halfwin core (
        .aclk(clock), .aresetn(inputs[36]), .frame_width(inputs[15:0]), .frame_height(inputs[31:16]),
`ifdef DENOISE
        .noise(inputs[`BITS+37 +: 16]),
`endif
`ifdef HISTORY
        .no_history(inputs[`BITS+53]), .status_bad_history(next[`BITS+9]),
        .s_axis_history_tdata(inputs[`BITS+58 +: `HISTORY]), .s_axis_history_tvalid(inputs[`BITS+54]),
        .s_axis_history_tready(next[`BITS+10]), .s_axis_history_tuser(inputs[`BITS+55]), .s_axis_history_tlast(inputs[`BITS+56]),
        .m_axis_history_tdata(next[`BITS+14 +: `HISTORY]), .m_axis_history_tvalid(next[`BITS+11]),
        .m_axis_history_tready(inputs[`BITS+57]), .m_axis_history_tuser(next[`BITS+12]), .m_axis_history_tlast(next[`BITS+13]),
`endif
        .s_axis_tdata(inputs[37 +: `BITS]), .s_axis_tvalid(inputs[32]), .s_axis_tready(next[0]),
        .s_axis_tuser(inputs[33]), .s_axis_tlast(inputs[34]),
        .m_axis_tdata(next[9 +: `BITS]), .m_axis_tvalid(next[1]), .m_axis_tready(inputs[35]),
        .m_axis_tuser(next[2]), .m_axis_tlast(next[3]),
        .status_eol_early(next[4]), .status_eol_late(next[5]), .status_sof_early(next[6]),
        .status_sof_late(next[7]), .status_bad_size(next[8]));
endmodule
