
    // A model of the DMA. The history returns in the order in which it left, and both of its ports stall. In each
    // round, one frame of it loses its last line, one gains a beat, and one has a wrong tlast.
    localparam WORDS = @WORDS@, BEATS = @BEATS@, LOST_FROM = @LOST_FROM@, LOST_TO = @LOST_TO@, DOUBLED = @DOUBLED@, CROOKED = @CROOKED@;
    // A beat is tuser, tlast and tdata.
    reg [WORDS+1:0] memory [0:ROUNDS*BEATS-1];
    reg [WORDS+1:0] recalled = 0, stalled_kept = 0;
    wire [WORDS+1:0] kept;
    wire recalled_ready, kept_valid;
    reg no_history = 1, recalled_valid = 0, kept_ready = 0, kept_was_stalled = 0, is_repeat = 0;
    reg [31:0] luck = 32'h2545F491;
    integer written = 0, read = 0, place;
    assign history_moves = recalled_valid && recalled_ready;

    always @(posedge aclk) if (age == 2) begin
        luck = luck ^ (luck << 13);
        luck = luck ^ (luck >> 17);
        luck = luck ^ (luck << 5);
        if (^{recalled_ready, kept_valid, kept} === 1'bx) $fatal(1, "FAIL: an output of the history is unknown");
        if (kept_was_stalled && !(kept_valid && kept == stalled_kept)) $fatal(1, "FAIL: a stalled beat of the history changed");
        {kept_was_stalled, stalled_kept} <= {kept_valid && !kept_ready, kept};
        if (s_valid && s_ready) no_history <= 0;

        kept_ready <= {24'd0, luck[7:0]} >= 70 * (written / BEATS);
        if (kept_valid && kept_ready) begin
            memory[written] <= kept;
            written <= written + 1;
        end
        if (!recalled_valid || recalled_ready) begin
            place = read % BEATS;
            recalled_valid <= 0;
            if (read < written && {24'd0, luck[15:8]} >= 70 * (read / BEATS)) begin
                recalled_valid <= place < LOST_FROM || place >= LOST_TO;
                recalled <= memory[read] ^ {1'b0, place == CROOKED, {WORDS{1'b0}}};
                is_repeat <= place == DOUBLED && !is_repeat;
                if (place != DOUBLED || is_repeat) read <= read + 1;
            end
        end
    end
