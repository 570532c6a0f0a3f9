// Puts a register on every port of an 8-bit core, behind few pins, so that all its paths are timed.
module top (input wire clock, input wire serial_in, output reg [16:0] outputs);
    reg [44:0] inputs;
    wire [16:0] next;
    always @(posedge clock) {inputs, outputs} <= {inputs[43:0], serial_in, next};

    halfwin core (
        .aclk(clock), .aresetn(inputs[44]), .frame_width(inputs[15:0]), .frame_height(inputs[31:16]),
        .s_axis_tdata(inputs[39:32]), .s_axis_tvalid(inputs[40]), .s_axis_tready(next[8]),
        .s_axis_tuser(inputs[41]), .s_axis_tlast(inputs[42]),
        .m_axis_tdata(next[7:0]), .m_axis_tvalid(next[9]), .m_axis_tready(inputs[43]),
        .m_axis_tuser(next[10]), .m_axis_tlast(next[11]),
        .status_eol_early(next[12]), .status_eol_late(next[13]), .status_sof_early(next[14]),
        .status_sof_late(next[15]), .status_bad_size(next[16]));
endmodule
