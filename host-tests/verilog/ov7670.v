// A camera with the VGA timing of OmniVision's OV7670 datasheet, through the adapter into a denoiser
// that is told of no noise. A line takes 784 pixels' time, 640 of them with HREF high. A frame has 3 lines
// of VSYNC, 17 idle ones, HEIGHT lines (480 in the sensor) and 10 more idle ones. A pixel takes BYTES
// clocks, and the pins change on the falling edge. `aclk` is unrelated, and slower than `pclk` if it can be.
// With GATED, the adapter's clock stops outside lines, as after COM10 = 0x20, and so is stopped in the reset.
// With SLOW, `aclk` cannot keep up.
module bench (input wire clock, output reg done = 0);
    reg pclk = 0, aclk = 0, aresetn = 0;
    wire gated = $test$plusargs("GATED") != 0;
    wire [31:0] slow = {31'd0, $test$plusargs("SLOW") != 0};
    integer ticks = 0, x = 700 * `BYTES, y = 18 + `HEIGHT, frame = 0;
    always @(posedge clock) begin
        ticks <= ticks + 1;
        if (ticks % (4 - `BYTES) == 0) pclk <= !pclk;
        if (ticks % (1 + `BYTES + 3 * slow) == 0) aclk <= !aclk;
    end

    wire vsync = y < 3;
    wire href = y >= 20 && y < 20 + `HEIGHT && x < 640 * `BYTES;
    wire [7:0] data = (x * x * 7 + (y - 20) * 29 + x * (y - 20) * 13) % 251;
    always @(negedge pclk) begin
        x <= (x + 1) % (784 * `BYTES);
        if (x + 1 == 784 * `BYTES) y <= (y + 1) % (30 + `HEIGHT);
        if (x == 0 && y == 0) frame <= frame + 1;
        done <= frame == 2;
    end

    wire [`BITS-1:0] s_data, m_data;
    wire s_valid, s_ready, s_user, s_last, m_valid, m_user, m_last, overflow;
    halfwin_camera camera (
        .aclk(aclk), .aresetn(aresetn), .pclk(pclk && (href || !gated)), .vsync(vsync), .href(href), .data(data),
        .m_axis_tdata(s_data), .m_axis_tvalid(s_valid), .m_axis_tready(s_ready),
        .m_axis_tuser(s_user), .m_axis_tlast(s_last), .status_overflow(overflow));
    halfwin core (
        .aclk(aclk), .aresetn(aresetn), .frame_width(16'd640), .frame_height(16'd`HEIGHT), .noise(16'd0),
        .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .s_axis_tuser(s_user), .s_axis_tlast(s_last),
        .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(1'b1),
        .m_axis_tuser(m_user), .m_axis_tlast(m_last),
        .status_eol_early(), .status_eol_late(), .status_sof_early(), .status_sof_late(), .status_bad_size());

    always @(posedge aclk) begin
        aresetn <= ticks > 60;
        if (aresetn && m_valid) $display("%0d %0d %0d %0d", m_user, m_last, overflow, m_data);
    end
endmodule
