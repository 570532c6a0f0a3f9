// A camera with the least blanking that the manual allows, through the adapter into a core.
// The sink never stalls, except for a while in the third frame. Pixels are a hash of their place.
module bench (input wire clock, output reg done = 0);
    integer x = 0, y = 3, frame = 0;
    wire vsync = y == `HEIGHT + 2 && x < 2;
    wire href = y < `HEIGHT && x < `WIDTH;
    wire [7:0] pixel = (x * x * 7 + y * 29 + x * y * 13 + frame * 50) % 256;
    wire ready = !(frame == 3 && y == 6);
    reg aresetn = 0;
    wire [7:0] s_data, m_data;
    wire s_valid, s_ready, s_user, s_last, m_valid, m_user, m_last, overflow;

    halfwin_camera camera (
        .aclk(clock), .aresetn(aresetn), .vsync(vsync), .href(href), .data(pixel),
        .m_axis_tdata(s_data), .m_axis_tvalid(s_valid), .m_axis_tready(s_ready),
        .m_axis_tuser(s_user), .m_axis_tlast(s_last), .status_overflow(overflow));
    halfwin core (
        .aclk(clock), .aresetn(aresetn), .frame_width(16'd`WIDTH), .frame_height(16'd`HEIGHT),
        .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .s_axis_tuser(s_user), .s_axis_tlast(s_last),
        .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(ready),
        .m_axis_tuser(m_user), .m_axis_tlast(m_last),
        .status_eol_early(), .status_eol_late(), .status_sof_early(), .status_sof_late(), .status_bad_size());

    always @(posedge clock) begin
        aresetn <= 1;
        x <= (x + 1) % (`WIDTH + 3);
        if (x == `WIDTH + 2) y <= y + 1;
        if (x == `WIDTH + 2 && y == `HEIGHT + 2 && frame < 6) {y, frame} <= {32'd0, frame + 32'd1};
        if (aresetn && m_valid && ready) $display("%0d %0d %0d", m_user, overflow, m_data);
        done <= y > 3 * `HEIGHT;
    end
endmodule
