/* halfwin's `fast` denoiser and its mending of specks, in portable C99.
 *
 * It gives the same bits as the Rust library. It allocates nothing, and keeps no state but what you lend it.
 *
 *     static int16_t rows[HALFWIN_LITE_WORDS(320, HALFWIN_LITE_YUYV)];
 *     halfwin_lite filter;
 *     halfwin_lite_init(&filter, HALFWIN_LITE_YUYV, 320, true, rows, sizeof rows);
 *     halfwin_lite_set_noise(&filter, 6 * 16, 16);
 *     halfwin_lite_filter_frame(&filter, pixels, 640 * 240, 240, 640);
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef HALFWIN_LITE_H
#define HALFWIN_LITE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How a line's bytes hold its pixels. */
typedef enum {
    HALFWIN_LITE_GRAY8,
    HALFWIN_LITE_YUYV,      /* the width must be even */
    HALFWIN_LITE_RGB565_LE,
    HALFWIN_LITE_RGB565_BE  /* as esp32-camera gives it */
} halfwin_lite_format;

/* What a call did. After anything but HALFWIN_LITE_OK, nothing has changed. */
typedef enum {
    HALFWIN_LITE_OK,
    HALFWIN_LITE_NULL_POINTER,
    HALFWIN_LITE_UNKNOWN_FORMAT,
    HALFWIN_LITE_BAD_WIDTH,
    HALFWIN_LITE_MEMORY_TOO_SMALL,
    HALFWIN_LITE_NOT_INITIALISED,
    HALFWIN_LITE_BAD_LINE_LENGTH,
    HALFWIN_LITE_MID_FRAME,
    HALFWIN_LITE_BAD_FRAME_SHAPE
} halfwin_lite_status;

#define HALFWIN_LITE_MAX_WIDTH 16384

/* The words in a row of samples, and in all ten rows that a filter needs. Seven serve without specks. */
#define HALFWIN_LITE_ROW_WORDS(width, format) \
    ((format) == HALFWIN_LITE_GRAY8 ? (uint32_t)(width) + 4 : (uint32_t)(width) * ((format) == HALFWIN_LITE_YUYV ? 2 : 3) + 12)
#define HALFWIN_LITE_WORDS(width, format) (10 * HALFWIN_LITE_ROW_WORDS(width, format))

/* A filter at work. Its fields are its own. */
typedef struct {
    int16_t *memory;
    size_t width, row_words;
    halfwin_lite_format format;
    bool specks;
    uint16_t next_sigmas[2], sigmas[2]; /* of luma and of chroma */
    uint8_t newest;                     /* the slot of the last row */
    uint8_t arrivals;                   /* in this frame; past 8, only their parity is kept */
    uint8_t past_end;                   /* arrivals since the last real row */
} halfwin_lite;

/* Makes a filter for lines of `width` pixels, in `size` bytes of `memory`, which must last as long as it does.
 * With `specks`, it also mends hot and dead pixels. It removes no noise until it is told how much there is. */
halfwin_lite_status halfwin_lite_init(halfwin_lite *filter, halfwin_lite_format format, size_t width, bool specks,
                                      int16_t *memory, size_t size);

/* Sets the noise of every frame that has not started yet. `sigma` is its standard deviation in sixteenths of a
 * level, where RGB565 counts as 8 bits. `chroma` is how hard colour is smoothed, in sixteenths of the usual. */
halfwin_lite_status halfwin_lite_set_noise(halfwin_lite *filter, uint16_t sigma, uint8_t chroma);

/* Takes the frame's next line. From the fourth on, or the fifth with specks, it writes a finished line into
 * `output`, and `*written` says so. Both have `size` bytes, and they may be the same. */
halfwin_lite_status halfwin_lite_push(halfwin_lite *filter, const void *line, void *output, size_t size, bool *written);

/* Ends the frame. Writes its remaining lines into `output`, one a call, until `*written` is false. */
halfwin_lite_status halfwin_lite_flush(halfwin_lite *filter, void *output, size_t size, bool *written);

/* Abandons the current frame. The next line starts a new one. */
halfwin_lite_status halfwin_lite_reset(halfwin_lite *filter);

/* Filters, in place, `height` lines that start `stride` bytes apart within `size` bytes of `pixels`. */
halfwin_lite_status halfwin_lite_filter_frame(halfwin_lite *filter, void *pixels, size_t size, size_t height, size_t stride);

/* A sentence for a status. It is never null. */
const char *halfwin_lite_status_text(halfwin_lite_status status);

#ifdef __cplusplus
}
#endif

#endif
