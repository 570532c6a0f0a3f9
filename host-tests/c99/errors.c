/* The portable C refuses bad arguments by name, and changes nothing. Both headers must fit in one program. */
#include <assert.h>
#include <string.h>

#include "halfwin.h"
#include "halfwin_lite.c"

int main(void) {
    static int16_t rows[HALFWIN_LITE_WORDS(4, HALFWIN_LITE_GRAY8)];
    static halfwin_lite filter;
    uint8_t frame[] = {9, 9, 9, 9, 77, 9, 200, 9, 9, 77, 9, 9, 9, 9}, out[4];
    bool written;

#define INIT(format, width, memory, size) halfwin_lite_init(&filter, (halfwin_lite_format)(format), width, true, memory, size)
    assert(INIT(HALFWIN_LITE_GRAY8, 4, NULL, sizeof rows) == HALFWIN_LITE_NULL_POINTER);
    assert(INIT(4, 4, rows, sizeof rows) == HALFWIN_LITE_UNKNOWN_FORMAT);
    assert(INIT(HALFWIN_LITE_GRAY8, 0, rows, sizeof rows) == HALFWIN_LITE_BAD_WIDTH);
    assert(INIT(HALFWIN_LITE_YUYV, 3, rows, sizeof rows) == HALFWIN_LITE_BAD_WIDTH);
    assert(INIT(HALFWIN_LITE_GRAY8, SIZE_MAX, rows, SIZE_MAX) == HALFWIN_LITE_BAD_WIDTH);
    assert(INIT(HALFWIN_LITE_GRAY8, 4, rows, sizeof rows - 1) == HALFWIN_LITE_MEMORY_TOO_SMALL);
    assert(halfwin_lite_push(&filter, frame, out, 4, &written) == HALFWIN_LITE_NOT_INITIALISED);
    assert(halfwin_lite_set_noise(NULL, 1, 1) == HALFWIN_LITE_NULL_POINTER);
    assert(INIT(HALFWIN_LITE_GRAY8, 4, rows, sizeof rows) == HALFWIN_LITE_OK);

    assert(halfwin_lite_push(&filter, frame, NULL, 4, &written) == HALFWIN_LITE_NULL_POINTER);
    assert(halfwin_lite_push(&filter, frame, out, 3, &written) == HALFWIN_LITE_BAD_LINE_LENGTH);
    assert(halfwin_lite_flush(&filter, out, 5, &written) == HALFWIN_LITE_BAD_LINE_LENGTH);
    assert(halfwin_lite_flush(&filter, out, 4, &written) == HALFWIN_LITE_OK && !written);
    for (int y = 0; y < 2; y++) assert(halfwin_lite_push(&filter, frame, out, 4, &written) == HALFWIN_LITE_OK && !written);
    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame, 3, 5) == HALFWIN_LITE_MID_FRAME);
    assert(halfwin_lite_flush(&filter, out, 4, &written) == HALFWIN_LITE_OK && written);
    assert(halfwin_lite_push(&filter, frame, out, 4, &written) == HALFWIN_LITE_MID_FRAME);
    assert(halfwin_lite_reset(&filter) == HALFWIN_LITE_OK);

    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame, 0, 5) == HALFWIN_LITE_BAD_FRAME_SHAPE);
    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame, 3, 3) == HALFWIN_LITE_BAD_FRAME_SHAPE);
    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame - 1, 3, 5) == HALFWIN_LITE_BAD_FRAME_SHAPE);
    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame, 3, SIZE_MAX / 2 + 1) == HALFWIN_LITE_BAD_FRAME_SHAPE);
    assert(frame[6] == 200);
    /* The bytes between lines are left alone. */
    assert(halfwin_lite_filter_frame(&filter, frame, sizeof frame, 3, 5) == HALFWIN_LITE_OK);
    assert(frame[6] == 9 && frame[4] == 77 && frame[9] == 77);
    assert(strstr(halfwin_lite_status_text(HALFWIN_LITE_BAD_WIDTH), "width") && halfwin_lite_status_text((halfwin_lite_status)15));
    return 0;
}
