// A self-checking bench for @NAME@, whose expected pixels come from the halfwin library. It sends good and
// broken frames, without stalls and then with random ones, and prints PASS or stops with an error.
//
//   iverilog -g2012 -s @NAME@_testbench -o bench CORE.v THIS.v && vvp bench
//   or: verilator --binary --top-module @NAME@_testbench CORE.v THIS.v && obj_dir/V@NAME@_testbench

`timescale 1ns / 1ps

module @NAME@_testbench;
    localparam BITS = @BITS@, INPUTS = @INPUTS@, OUTPUTS = @OUTPUTS@, ROUNDS = 3, PATIENCE = @PATIENCE@;
    // How often each status pulses in a round, a byte each: bad_history is highest, and eol_early lowest.
    localparam [47:0] FAULTS = 48'h@FAULTS@;

    // A beat in is black_level, shot_gain, chroma, noise, frame_height, frame_width, tuser, tlast and tdata.
    reg [BITS+105:0] inputs [0:INPUTS-1];
    // A beat out is a one if its history was broken, so that any pixels will do; then tuser, tlast and tdata.
    reg [BITS+2:0] outputs [0:OUTPUTS-1];

    // The second clock is a reset.
    reg [1:0] age = 0;
    wire aresetn = age != 1;
    reg aclk = 0, s_valid = 0, m_ready = 0;
    reg [BITS+105:0] beat = 0;
    wire s_ready, m_valid;
    wire [BITS+1:0] result;
    wire [5:0] status;
    wire history_moves;
@HISTORY@
    @NAME@ core (
        .aclk(aclk), .aresetn(aresetn), .frame_width(beat[BITS+2 +: 16]), .frame_height(beat[BITS+18 +: 16]),@SETTINGS@
        .s_axis_tdata(beat[BITS-1:0]), .s_axis_tlast(beat[BITS]), .s_axis_tuser(beat[BITS+1]),
        .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .m_axis_tdata(result[BITS-1:0]), .m_axis_tlast(result[BITS]), .m_axis_tuser(result[BITS+1]),
        .m_axis_tvalid(m_valid), .m_axis_tready(m_ready),
        .status_eol_early(status[0]), .status_eol_late(status[1]), .status_sof_early(status[2]),
        .status_sof_late(status[3]), .status_bad_size(status[4]));

    always #5 aclk = !aclk;

    integer sent = 0, received = 0, quiet = 0, i;
    reg [31:0] dice = 32'h9E3779B9;
    reg [47:0] faults = 0;
    reg [BITS+2:0] expected;
    reg was_stalled = 0;

    always @(posedge aclk) begin
        dice = dice ^ (dice << 13);
        dice = dice ^ (dice >> 17);
        dice = dice ^ (dice << 5);
        if (age < 2) age <= age + 1;
        else begin
            if (^{s_ready, m_valid, status} === 1'bx) $fatal(1, "FAIL: an output is unknown");
            if (was_stalled && !m_valid) $fatal(1, "FAIL: a stalled beat was withdrawn");
            expected = outputs[received % OUTPUTS];
            if (expected[BITS+2] && ^result !== 1'bx) expected[BITS-1:0] = result[BITS-1:0];
            if (m_valid && (received == ROUNDS * OUTPUTS || result !== expected[BITS+1:0]))
                $fatal(1, "FAIL: beat %0d is %h, not %h", received, result, expected[BITS+1:0]);
            was_stalled <= m_valid && !m_ready;
            for (i = 0; i < 6; i = i + 1) if (status[i]) faults = faults + (48'd1 << 8 * i);
            quiet = m_valid || history_moves || (s_valid && s_ready) ? 0 : quiet + 1;
            if (m_valid && m_ready) received = received + 1;
            if (s_valid && s_ready) sent = sent + 1;

            // Each round stalls more than the one before.
            m_ready <= {24'd0, dice[15:8]} >= 80 * (received / OUTPUTS);
            if (!s_valid || s_ready) begin
                s_valid <= sent < ROUNDS * INPUTS && {24'd0, dice[7:0]} >= 60 * (sent / INPUTS);
                beat <= inputs[sent % INPUTS];
            end
            if (quiet > PATIENCE) begin
                if (received != ROUNDS * OUTPUTS) $fatal(1, "FAIL: only %0d beats came out", received);
                if (faults != ROUNDS * FAULTS) $fatal(1, "FAIL: the status pulses were %h", faults);
                $display("PASS: %0d beats", received);
                $finish;
            end
        end
    end

    initial begin
@VECTORS@    end
endmodule
