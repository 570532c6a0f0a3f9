// Feeds one core from ID.in, logs it to ID.out, and checks the handshake, in either simulator.
//
// A line of input is:   idle reset width height user last data
// A line of output is:  "o clock user last data", "i clock" for an input start of frame,
//                       "f faults", "r" for a reset, or "e what" for a broken rule.
`timescale 1ns / 1ps
module driver #(parameter ID = 0, parameter BITS = 8) (
    input  wire            clock,
    output reg             done = 0,
    output reg             aresetn = 1,
    output reg  [15:0]     width = 0,
    output reg  [15:0]     height = 0,
    output reg  [BITS-1:0] s_data = 0,
    output reg             s_valid = 0,
    input  wire            s_ready,
    output reg             s_user = 0,
    output reg             s_last = 0,
    input  wire [BITS-1:0] m_data,
    input  wire            m_valid,
    output reg             m_ready = 0,
    input  wire            m_user,
    input  wire            m_last,
    input  wire [4:0]      faults
);
    integer source, log, stall, patience, fields = 0;
    integer now = 0, quiet = 0, idle = 0, reset = 0, w = 0, h = 0, user = 0, last = 0;
    reg [63:0] data = 0;
    reg [31:0] noise = 32'h9E3779B9 + ID;
    reg pending = 0, was_stalled = 0, started = 0, woken = 0, was_ready = 0;
    reg [BITS+1:0] stalled_beat = 0;

    initial begin
        source = $fopen($sformatf("%0d.in", ID), "r");
        log = $fopen($sformatf("%0d.out", ID), "w");
        if (!$value$plusargs("stall=%d", stall) || !$value$plusargs("patience=%d", patience)) $fatal;
    end

    // The sink changes its mind between edges, which must not reach the input side.
    always @(negedge clock) begin
        was_ready <= s_ready;
        m_ready <= noise[15:8] >= stall && !(stall > 0 && now % 1024 > 960);
    end

    always @(posedge clock) if (!done) begin
        noise = noise ^ (noise << 13);
        noise = noise ^ (noise >> 17);
        noise = noise ^ (noise << 5);
        // Version 5.006 of Verilator loses a descriptor that only $fscanf reads.
        if (source == 0) $fatal;
        now = now + 1;
        quiet = quiet + 1;

        if (started && aresetn) begin
            if (^{s_ready, m_valid, m_user, m_last, m_data, faults} === 1'bx) $fdisplay(log, "e an output is unknown");
            if (s_ready !== was_ready) $fdisplay(log, "e s_axis_tready follows m_axis_tready");
            if (was_stalled && {m_valid, m_user, m_last, m_data} !== {1'b1, stalled_beat}) $fdisplay(log, "e a stalled output changed");
            if (m_valid && m_ready) $fdisplay(log, "o %0d %0d %0d %0d", now, m_user, m_last, m_data);
            if (s_valid && s_ready && s_user) $fdisplay(log, "i %0d", now);
            if (faults != 0) $fdisplay(log, "f %0d", faults);
            if (m_valid || (s_valid && s_ready)) quiet = 0;
        end
        was_stalled <= started && aresetn && m_valid && !m_ready;
        stalled_beat <= {m_user, m_last, m_data};
        // The second clock is a reset.
        {started, woken, aresetn} <= {woken, 1'b1, woken};

        if (started && (!s_valid || s_ready)) begin
            // Between beats, the other inputs are noise.
            {s_valid, s_user, s_last, s_data, width, height} <= {1'b0, noise[1:0], noise[BITS > 31 ? 31 : BITS - 1:0] + {BITS{1'b0}}, noise};
            if (!pending) begin
                fields = $fscanf(source, "%d %d %d %d %d %d %d", idle, reset, w, h, user, last, data);
                pending = fields == 7;
            end
            if (pending && idle > 0) begin
                idle = idle - 1;
                quiet = 0;
            end else if (pending && reset > 0) begin
                reset = 0;
                aresetn <= 0;
                $fdisplay(log, "r");
            end else if (pending && noise[7:0] >= stall) begin
                pending = 0;
                {s_valid, s_user, s_last, s_data} <= {1'b1, user[0], last[0], data[BITS-1:0]};
                if (user > 0) {width, height} <= {w[15:0], h[15:0]};
            end
        end

        if (quiet > patience) begin
            if (s_valid) $fdisplay(log, "e the core hangs");
            $fclose(log);
            done <= 1;
        end
    end
endmodule
