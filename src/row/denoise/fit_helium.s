@ One row of a fit layer, eight windows at a time, by the steps of fit.rs. It starts a span left of the image,
@ to fill its delays. What it stores there lands in padding that nothing reads again.
@
@ r0 to r4   the rows of taps, from the top down       r9    the row that is finished
@ r5 to r8   the rows of shares, from the bottom up    r10   minus the grain, at first
@ r11        the caller's words, whose last 13 are: the length, the bytes to the trust, minus the bits of
@            the divisor, the largest sample, the strong threshold, and those of the terms
@
@ The stack has eight delays of two registers each, then the terms, and then their sizes.

.set .Lterms, 256
.set .Lsizes, 384

@ Where a tap lies in the window's bounding square.
.macro locate down, across
    .if {gaps} == 4
        .set .Lrow, \down + \across
        .set .Lcolumn, (2 + \across - \down) * {spacing}
    .else
        .set .Lrow, \down
        .set .Lcolumn, \across * {spacing}
    .endif
.endm

.macro tap q, down, across
    locate \down, \across
    .irp row, 0, 1, 2, 3, 4
        .if \row == .Lrow
            vldrh.u16 \q, [r\row, #2 * .Lcolumn]
        .endif
    .endr
.endm

@ The slope down one column, and the sum of its ends.
.macro column slope, ends, across
    tap \slope, 0, \across
    tap q6, 2, \across
    vadd.i16 \ends, q6, \slope
    vsub.i16 \slope, q6, \slope
.endm

@ Its level, and in place of the ends its curvature.
.macro middle level, ends, across
    tap q6, 1, \across
    vadd.i16 q6, q6, q6
    vadd.i16 \level, \ends, q6
    vsub.i16 \ends, \ends, q6
.endm

@ Keeps a term and its size. q7 is the largest size so far.
.macro term q, index
    vstrw.32 \q, [sp, #.Lterms + 16 * \index]
    vabs.s16 \q, \q
    vshl.u16 \q, r10
    vstrw.32 \q, [sp, #.Lsizes + 16 * \index]
    vmax.u16 q7, q7, \q
.endm

@ Makes three terms of one order down the window. The plain sum is number -1, and not needed.
.macro forward first, middle, last, level, slope, curve
    vsub.i16 q6, \last, \first
    term q6, \slope
    vadd.i16 \first, \first, \last
    vadd.i16 \middle, \middle, \middle
    .if \level >= 0
        vadd.i16 q6, \first, \middle
        term q6, \level
    .endif
    vsub.i16 q6, \first, \middle
    term q6, \curve
.endm

@ Loads a threshold into q0, and eases it by q5.
.macro threshold word
    ldr r12, [r11, #4 * \word]
    vdup.16 q0, r12
    .if {eases}
        vqdmulh.s16 q1, q5, r12
        vsub.i16 q0, q0, q1
    .endif
.endm

@ Adds up the sizes whose weights have this sign, and counts them.
.macro weigh q, context, sign
    .set .Lcount, 0
    .irp other, 0, 1, 2, 3, 4, 5, 6, 7
        .set .Lbits, ((\context >> (4 * \other)) & 15) - 8 * \sign
        .if .Lbits > 0 && .Lbits < 8
            .if .Lcount == 0
                weighed \q, \other
            .else
                weighed q3, \other
                vadd.i16 \q, \q, q3
            .endif
            .set .Lcount, .Lcount + 1
        .endif
    .endr
.endm

.macro weighed q, index
    vldrw.u32 \q, [sp, #.Lsizes + 16 * \index]
    .if .Lbits < 4
        vshr.u16 \q, \q, #4 - .Lbits
    .elseif .Lbits > 4
        vadd.i16 \q, \q, \q
    .endif
.endm

@ Replaces a term by what it gives up. q7 is the excess.
.macro amount index, context
    threshold (16+\index)
    weigh q1, \context, 0
    .if .Lcount == 0
        vmov.i16 q1, #0
    .endif
    weigh q2, \context, 1
    .if .Lcount > 0
        vmin.u16 q2, q2, q0
        vqsub.u16 q1, q1, q2
    .endif
    vqsub.u16 q0, q0, q7
    vqsub.u16 q0, q0, q1
    vldrw.u32 q1, [sp, #.Lsizes + 16 * \index]
    vmin.u16 q0, q0, q1
    .if ({halved} >> \index) & 1
        vshr.u16 q0, q0, #1
    .endif
    vldrw.u32 q1, [sp, #.Lterms + 16 * \index]
    vpt.s16 lt, q1, zr
    vnegt.s16 q0, q0
    vstrw.32 q0, [sp, #.Lterms + 16 * \index]
.endm

@ From a level in q0, and the slope and the curvature in these slots of the stack, to the first, the last and the
@ middle of three shares in q0, q1 and q2. Slots count from the first term.
.macro back slope, curve
    vldrw.u32 q1, [sp, #.Lterms + 16 * \slope]
    vldrw.u32 q2, [sp, #.Lterms + 16 * \curve]
    vadd.i16 q0, q0, q2
    vadd.i16 q2, q2, q2
    vsub.i16 q2, q0, q2
    vadd.i16 q2, q2, q2
    vadd.i16 q1, q1, q1
    vsub.i16 q0, q0, q1
    vadd.i16 q1, q1, q1
    vadd.i16 q1, q1, q0
.endm

@ Takes one order back across the window, into three slots from this one down.
.macro back_across slope, curve, slot
    back \slope, \curve
    vstrw.32 q0, [sp, #.Lterms + 16 * \slot]
    vstrw.32 q2, [sp, #.Lterms + 16 * (\slot - 1)]
    vstrw.32 q1, [sp, #.Lterms + 16 * (\slot - 2)]
.endm

@ Hands a tap's share on to its own column, and adds it to its row: q3 is the top one.
.macro give q, down, across
    locate \down, \across
    .if .Lcolumn > 0
        @ The last round's lanes move to just before these.
        vstrh.16 \q, [sp, #.Ldelay + 16]
        vldrh.u16 \q, [sp, #.Ldelay + 16 - 2 * .Lcolumn]
        ldrd r12, r10, [sp, #.Ldelay + 24]
        strd r12, r10, [sp, #.Ldelay + 8]
        .set .Ldelay, .Ldelay + 32
    .endif
    .irp total, 3, 4, 5, 6, 7
        .if \total == 3 + .Lrow
            vadd.i16 q\total, q\total, \q
        .endif
    .endr
.endm

mov r11, r0
ldm r0, {{r0-r9}}
ldr r12, [r11, #4 * 11]
sub sp, #512
dlstp.16 lr, r12
2:
    ldr r10, [r11, #4 * 10]
    vmov.i16 q7, #0
    column q0, q3, 0
    column q1, q4, 1
    column q2, q5, 2
    forward q0, q1, q2, 1, 2, 5
    middle q0, q3, 0
    middle q1, q4, 1
    middle q2, q5, 2
    forward q0, q1, q2, -1, 0, 3
    forward q3, q4, q5, 4, 6, 7

    .if {eases}
        ldr r12, [r11, #4 * 12]
        .if {gaps} == 4
            add r12, r2
        .else
            add r12, r1
        .endif
        vldrh.u16 q5, [r12, #{gaps} * {spacing}]
        mov r12, #128 * {easing}
        vmul.i16 q5, q5, r12
    .endif
    threshold 15
    vqsub.u16 q7, q7, q0
    amount 0, {x}
    amount 1, {y}
    amount 2, {xy}
    amount 3, {xx}
    amount 4, {yy}
    amount 5, {xxy}
    amount 6, {xyy}
    amount 7, {xxyy}

    vmov.i16 q0, #0
    back_across 0, 3, 15
    vldrw.u32 q0, [sp, #.Lterms + 16 * 1]
    back_across 2, 5, 12
    vldrw.u32 q0, [sp, #.Lterms + 16 * 4]
    back_across 6, 7, 9

    @ Each row starts from its shares so far, and the bottom one from none.
    vldrh.u16 q3, [r5]
    .if {gaps} == 4
        vldrh.u16 q4, [r8]
        vldrh.u16 q5, [r7]
        vldrh.u16 q6, [r6]
        vmov.i16 q7, #0
    .else
        vldrh.u16 q4, [r6]
        vmov.i16 q5, #0
    .endif
    .set .Ldelay, 0
    .irp across, 0, 1, 2
        vldrw.u32 q0, [sp, #.Lterms + 16 * (15 - \across)]
        back (12-\across), (9-\across)
        give q0, 0, \across
        give q2, 1, \across
        give q1, 2, \across
    .endr
    .if {gaps} == 4
        vstrh.16 q4, [r8], #16
        vstrh.16 q5, [r7], #16
        vstrh.16 q6, [r6], #16
        vstrh.16 q7, [r5], #16
        adds r3, #16
        adds r4, #16
    .else
        vstrh.16 q4, [r6], #16
        vstrh.16 q5, [r5], #16
    .endif
    adds r1, #16
    adds r2, #16

    @ Adding the sign makes halves round away from zero.
    vshr.s16 q0, q3, #15
    vadd.i16 q3, q3, q0
    ldr r12, [r11, #4 * 13]
    vrshl.s16 q3, r12
    vldrh.u16 q0, [r0], #16
    vsub.i16 q0, q0, q3
    vmov.i16 q1, #0
    vmax.s16 q0, q0, q1
    ldr r12, [r11, #4 * 14]
    vdup.16 q1, r12
    vmin.s16 q0, q0, q1
    vstrh.16 q0, [r9], #16
    letp lr, 2b
add sp, #512

.irp name, locate, tap, column, middle, term, forward, threshold, weigh, weighed, amount, back, back_across, give
    .purgem \name
.endr
