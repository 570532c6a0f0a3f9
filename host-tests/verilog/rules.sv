// What a core promises, whatever comes in and whatever state it wakes in. BITS is the width of tdata, and
// RULE picks one of the rules at the bottom. BOUND is that rule's number, which a test can make false.
module rules (
    input wire aclk, resetn, s_valid, s_user, s_last, m_ready,
    input wire [15:0] width, height, noise,
    input wire [3:0] any_width,
    input wire no_history, recalled_valid, kept_ready,
    input wire [17:0] recalled,
    input wire [`BITS-1:0] s_data
);
    // The first clock is a reset, except for the rule that holds even without one.
    reg awake = `RULE == 3;
    // The false twin of rule 4 is sought by random simulation, which would never get far between resets.
    wire aresetn = awake && (resetn || (`RULE == 4 && `BOUND == 0));
    wire s_ready, m_valid, m_user, m_last;
    wire [`BITS-1:0] m_data;
    wire kept_valid;
    wire [17:0] kept;

    halfwin core (
        .aclk(aclk), .aresetn(aresetn), .frame_width(width), .frame_height(height),
`ifdef DENOISE
        .noise(noise),
`endif
`ifdef HISTORY
        .no_history(no_history), .s_axis_history_tvalid(recalled_valid),
        .s_axis_history_tdata(recalled[15:0]), .s_axis_history_tuser(recalled[16]), .s_axis_history_tlast(recalled[17]),
        .m_axis_history_tvalid(kept_valid), .m_axis_history_tready(kept_ready),
        .m_axis_history_tdata(kept[15:0]), .m_axis_history_tuser(kept[16]), .m_axis_history_tlast(kept[17]),
`endif
        .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .s_axis_tuser(s_user), .s_axis_tlast(s_last),
        .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
        .m_axis_tuser(m_user), .m_axis_tlast(m_last));

    reg was_stalled = 0, kept_was_stalled = 0;
    reg [17:0] stalled_kept = 0;
    reg [`BITS+1:0] stalled_beat = 0;
    // Any width at all, and whether a wider frame has been offered since the reset.
    reg [3:0] widest = 0;
    reg has_been_wider = 0;
    // Pixels of the line so far.
    reg [4:0] line = 0;
    // A one for each clock in which both ends were willing and nothing moved.
    reg [`BOUND:0] stuck = 0;

    always @(posedge aclk) begin
        awake <= 1;
        was_stalled <= aresetn && m_valid && !m_ready;
        stalled_beat <= {m_user, m_last, m_data};
        {kept_was_stalled, stalled_kept} <= {aresetn && kept_valid && !kept_ready, kept};
        if (!awake) widest <= any_width;
        has_been_wider <= aresetn && (has_been_wider || (s_valid && s_user && width > widest));
        if (!aresetn) line <= 0;
        else if (m_valid && m_ready) line <= m_last ? 0 : line + 1;
        stuck <= aresetn && m_ready && s_valid && !m_valid && !s_ready ? {stuck, 1'b1} : 0;
    end

    always @(*) if (awake) case (`RULE)
        // A stalled output holds.
        0: if (was_stalled) assert (m_valid == `BOUND && {m_user, m_last, m_data} == stalled_beat);
        // No line is longer than the frame's width, or than the core's.
        1: if (m_valid && !has_been_wider) assert (line + `BOUND <= widest);
        2: if (m_valid) assert (line < `BOUND);
        // A sink that is ready gets a beat, or the source is served, within BOUND clocks.
        3: assert (!stuck[`BOUND]);
        // Both a stalled history and a stalled output hold.
        4: assert ((!kept_was_stalled || (kept_valid == `BOUND && kept == stalled_kept))
            && (!was_stalled || (m_valid && {m_user, m_last, m_data} == stalled_beat)));
    endcase
endmodule
