/* halfwin's `fast` denoiser and its mending of specks, by the definition in its docs/denoise-arithmetic.md.
 *
 *     unpack -> specks -> to luma and chroma -> two layers -> back to RGB -> pack
 *
 * Rows go round a ring of slots, and each stage works on them where they lie. A row holds one plane after another,
 * each with two spare samples on either side. Every number in a row's loops fits 16 bits, so `int` serves even on an AVR.
 * Shifting a negative number right must round down, as it does with GCC, Clang and MSVC.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#include "halfwin_lite.h"

enum { PADDING = 2, LAYERS_LAG = 3 };

/* In eighths of sigma: the thresholds of the two layers, for luma and for chroma, and how far a speck stands out. */
static const uint8_t THRESHOLDS[2][2] = {{160, 56}, {240, 80}};
static const uint8_t SPECK = 36;

/* The sigmas of luma, orange chroma and green chroma, in sixteenths of that of red, green and blue. */
static const uint8_t YCOCG_GAINS[3] = {10, 24, 20};

static int smaller(int a, int b) { return a < b ? a : b; }
static int larger(int a, int b) { return a > b ? a : b; }
static int magnitude(int a) { return a < 0 ? -a : a; }
static int clamp(int a, int low, int high) { return a > high ? high : a < low ? low : a; }

/* ---- Where things lie ---- */

static bool is_rgb(const halfwin_lite *filter) { return filter->format >= HALFWIN_LITE_RGB565_LE; }
static int planes(const halfwin_lite *filter) { return filter->format == HALFWIN_LITE_GRAY8 ? 1 : 3; }
static size_t line_bytes(const halfwin_lite *filter) { return planes(filter) == 1 ? filter->width : 2 * filter->width; }
static int lag(const halfwin_lite *filter) { return LAYERS_LAG + filter->specks; }

static size_t plane_width(const halfwin_lite *filter, int plane) {
    return plane > 0 && filter->format == HALFWIN_LITE_YUYV ? filter->width / 2 : filter->width;
}

/* Column 0 of a plane, in one of the memory's rows. */
static int16_t *row_at(const halfwin_lite *filter, int row, int plane) {
    int16_t *start = filter->memory + (size_t)row * filter->row_words + PADDING;
    while (plane-- > 0) start += plane_width(filter, plane) + 2 * PADDING;
    return start;
}

/* The same in the slot that is `back` behind the newest. */
static int16_t *behind(const halfwin_lite *filter, int back, int plane) {
    const int slot = filter->newest - back;
    return row_at(filter, slot < 0 ? slot + lag(filter) + 1 : slot, plane);
}

/* The same in the rows after the ring: three for the layers' shares, and then two for the specks. */
static int16_t *own_row(const halfwin_lite *filter, int index, int plane) {
    return row_at(filter, lag(filter) + 1 + index, plane);
}

static void copy_row(int16_t *to, const int16_t *from, size_t width) {
    const int16_t *const end = from + width + PADDING;
    for (to -= PADDING, from -= PADDING; from != end;) *to++ = *from++;
}

/* ---- Specks ---- */

/* One sample, mended if it is a speck. Each pointer is at its column. */
static int without_speck(const int16_t *above, const int16_t *middle, const int16_t *below, int least_gap) {
    /* The neighbours that face each other: across, down, and on the two diagonals. */
    int gaps[8] = {middle[-1], middle[1], above[0], below[0], above[-1], below[1], above[1], below[-1]};
    int straight = 0, diagonal = 0, far = 0, move = INT16_MAX;
    for (int i = 0; i < 8; i++) {
        gaps[i] = *middle - gaps[i];
        *(i < 4 ? &straight : &diagonal) += gaps[i];
    }
    const int side = straight + diagonal < 0 ? -1 : 1, lead = side * (straight + diagonal) / 8;
    const int limit = least_gap + lead / 4 + clamp(side * (diagonal - straight), 0, lead) / 2;
    for (int i = 0; i < 8; i += 2) {
        const int first = side * gaps[i], second = side * gaps[i + 1];
        far += (first > limit) + (second > limit);
        if (smaller(first, second) > limit) move = smaller(move, (first + second) / 2);
    }
    return far >= 7 ? *middle - side * move : *middle;
}

/* Mends the row before the newest. A copy of it as it was serves the row below. */
static void mend_specks(const halfwin_lite *filter, int row, int plane) {
    const size_t width = plane_width(filter, plane);
    int16_t *const newest = behind(filter, 0, plane), *const target = behind(filter, 1, plane);
    int16_t *const middle = own_row(filter, LAYERS_LAG + (row & 1), plane);
    const int16_t *above = own_row(filter, LAYERS_LAG + (~row & 1), plane), *below = newest;

    /* Outside the frame lies its mirror image. */
    if (filter->past_end == 0) {
        newest[-1] = newest[width > 1];
        newest[width] = newest[width - 1 - (width > 1)];
    }
    if (row == 0 || filter->past_end > 1) return;
    copy_row(middle, target, width);
    if (row == 1) above = filter->past_end == 0 ? below : middle;
    if (filter->past_end > 0) below = above;

    const uint32_t sigma = filter->sigmas[plane > 0 && !is_rgb(filter)];
    const int least_gap = sigma == 0 ? 255 / 16 : (int)(SPECK * sigma >> 7);
    for (size_t x = 0; x < width; x++) {
        /* A speck is far from at least three of any four neighbours, and most samples are not. */
        const int16_t *const at = middle + x;
        if (magnitude(*at - at[-1]) <= least_gap && magnitude(*at - at[1]) <= least_gap) continue;
        if (magnitude(*at - above[x]) <= least_gap && magnitude(*at - below[x]) <= least_gap) continue;
        target[x] = (int16_t)without_speck(above + x, at, below + x, least_gap);
    }
}

/* ---- The layers ---- */

/* Every `spacing`th window of 2x2 along a row, from `top` up to `end`. It finishes the top row, whose shares so
 * far then give way to those of the bottom row.
 *
 *     a b
 *     c d
 */
static inline void along(int16_t *top, const int16_t *end, const int16_t *bottom, int16_t *shares, const int spacing,
                         int threshold, int max) {
    int left_sum = *bottom + *top, left_rise = *bottom - *top, b_share = 0, d_share = 0;
    do {
        const int right_sum = bottom[spacing] + top[spacing], right_rise = bottom[spacing] - top[spacing];
        int x = right_sum - left_sum, y = right_rise + left_rise, z = right_rise - left_rise;
        left_sum = right_sum, left_rise = right_rise;

        /* The window gives up as much of its two slopes and its twist as noise could explain. */
        const int size = larger(magnitude(x) + magnitude(y), magnitude(z)), room = (threshold - size) >> 2;
        if (size > room) {
            const int limit = larger(room, 0);
            x = clamp(x, -limit, limit), y = clamp(y, -limit, limit), z = clamp(z, -limit, limit);
        }
        const int sum = x + y, difference = x - y, total = *shares + b_share + z - sum;
        *shares = (int16_t)(d_share - difference - z);
        b_share = difference - z, d_share = sum + z;

        /* Halves round away from zero. */
        int sample = *top - ((total + 8 - (total < 0)) >> 4);
        if ((unsigned)sample > (unsigned)max) sample = sample < 0 ? 0 : max;
        *top = (int16_t)sample;
        top += spacing, bottom += spacing, shares += spacing;
    } while (top < end);
}

/* A loop for each spacing is quicker than one for both. */
static void near_windows(int16_t *top, const int16_t *bottom, int16_t *shares, size_t width, int threshold, int max) {
    along(top - 1, top + width, bottom - 1, shares - 1, 1, threshold, max);
}

static void far_windows(int16_t *top, const int16_t *bottom, int16_t *shares, size_t width, int threshold, int max) {
    for (int first = 1; first <= 2; first++) along(top - first, top + width, bottom - first, shares - first, 2, threshold, max);
}

/* Runs layer 0 or 1 on the row that has just reached it. */
static void run_layer(const halfwin_lite *filter, int row, int plane, int layer) {
    static void (*const WINDOWS[2])(int16_t *, const int16_t *, int16_t *, size_t, int, int) = {near_windows, far_windows};
    const int spacing = 1 + layer, before = filter->specks + layer, is_chroma = plane > 0;
    const uint32_t sigma = (uint32_t)filter->sigmas[is_chroma] * (is_rgb(filter) ? YCOCG_GAINS[plane] : 16) >> 4;
    if (sigma == 0 || row < before || filter->past_end > before + spacing) return;

    /* Outside the frame, each sample is the nearest one inside. */
    const size_t width = plane_width(filter, plane);
    int16_t *const bottom = behind(filter, larger(before, filter->past_end), plane);
    bottom[-2] = bottom[-1] = bottom[0];
    bottom[width + 1] = bottom[width] = bottom[width - 1];
    for (int up = 1; row == before && up <= spacing; up++) copy_row(behind(filter, before + up, plane), bottom, width);

    const int threshold = smaller((int)(THRESHOLDS[is_chroma][layer] * sigma >> 7), 4 * 255 - 1) | 1;
    WINDOWS[layer](behind(filter, before + spacing, plane), bottom, own_row(filter, layer + (row & layer), plane), width,
                   threshold, is_chroma && is_rgb(filter) ? 2 * 255 : 255);
}

/* ---- Pixels ---- */

static void unpack(const halfwin_lite *filter, const uint8_t *line) {
    int16_t *first = behind(filter, 0, 0);
    const uint8_t *const end = line + line_bytes(filter);
    if (filter->format == HALFWIN_LITE_GRAY8) {
        while (line != end) *first++ = *line++;
        return;
    }
    int16_t *second = behind(filter, 0, 1), *third = behind(filter, 0, 2);
    for (; !is_rgb(filter) && line != end; line += 4) {
        *first++ = line[0], *second++ = line[1];
        *first++ = line[2], *third++ = line[3];
    }
    for (const int is_big = filter->format == HALFWIN_LITE_RGB565_BE; line != end; line += 2) {
        const int high = line[!is_big], low = line[is_big];
        *first++ = (int16_t)(high & 0xF8);
        *second++ = (int16_t)((high << 5 | low >> 3) & 0xFC);
        *third++ = (int16_t)(low << 3 & 0xF8);
    }
}

/* The reversible YCoCg transform. Chroma has 255 added, so that it is never negative. */
static void to_luma_and_chroma(const halfwin_lite *filter, int back) {
    int16_t *const first = behind(filter, back, 0), *const second = behind(filter, back, 1), *const third = behind(filter, back, 2);
    for (size_t x = 0; x < filter->width; x++) {
        const int red = first[x], green = second[x], blue = third[x], between = (red + blue) >> 1;
        first[x] = (int16_t)((green + between) >> 1);
        second[x] = (int16_t)(255 + red - blue);
        third[x] = (int16_t)(255 + green - between);
    }
}

/* A level of 8 bits, without its lowest `bits`. Halves round to even. */
static int shortened(int level, int bits) {
    level = clamp(level, 0, 256 - (1 << bits));
    return (level + (1 << (bits - 1)) - 1 + (level >> bits & 1)) >> bits;
}

static void pack(const halfwin_lite *filter, uint8_t *line) {
    const int16_t *first = behind(filter, lag(filter), 0);
    const uint8_t *const end = line + line_bytes(filter);
    if (filter->format == HALFWIN_LITE_GRAY8) {
        while (line != end) *line++ = (uint8_t)*first++;
        return;
    }
    const int16_t *second = behind(filter, lag(filter), 1), *third = behind(filter, lag(filter), 2);
    for (; !is_rgb(filter) && line != end; line += 4) {
        line[0] = (uint8_t)*first++, line[1] = (uint8_t)*second++;
        line[2] = (uint8_t)*first++, line[3] = (uint8_t)*third++;
    }
    for (const int is_big = filter->format == HALFWIN_LITE_RGB565_BE; line != end; line += 2) {
        const int orange = *second++ - 255, chroma = *third++ - 255;
        const int between = *first++ - (chroma >> 1), blue = between - (orange >> 1), green = shortened(between + chroma, 2);
        line[!is_big] = (uint8_t)(shortened(blue + orange, 3) << 3 | green >> 3);
        line[is_big] = (uint8_t)(green << 5 | shortened(blue, 3));
    }
}

/* ---- The stream ---- */

/* Takes in a line, or past the frame's end the lack of one. Returns whether that finished a line. */
static bool arrive(halfwin_lite *filter, const uint8_t *line, uint8_t *output) {
    const int row = filter->arrivals;
    filter->arrivals = (uint8_t)(row < 9 ? row + 1 : 8);
    filter->newest = (uint8_t)(filter->newest < lag(filter) ? filter->newest + 1 : 0);
    if (row == 0) filter->sigmas[0] = filter->next_sigmas[0], filter->sigmas[1] = filter->next_sigmas[1];

    if (line) unpack(filter, line);
    for (int plane = 0; filter->specks && plane < planes(filter); plane++) mend_specks(filter, row, plane);
    if (is_rgb(filter) && row >= filter->specks && filter->past_end <= filter->specks) to_luma_and_chroma(filter, filter->specks);
    for (int plane = 0; plane < planes(filter); plane++) {
        run_layer(filter, row, plane, 0);
        run_layer(filter, row, plane, 1);
    }
    if (row >= lag(filter)) pack(filter, output);
    return row >= lag(filter);
}

/* Writes one of the frame's remaining lines, if there is one. */
static bool drain(halfwin_lite *filter, uint8_t *output) {
    bool has_written = false;
    while (filter->arrivals > 0 && !has_written) {
        filter->past_end++;
        has_written = arrive(filter, NULL, output);
        if (filter->past_end == lag(filter)) filter->arrivals = filter->past_end = 0;
    }
    return has_written;
}

static halfwin_lite_status check(const halfwin_lite *filter, bool has_pointers) {
    if (!filter || !has_pointers) return HALFWIN_LITE_NULL_POINTER;
    return filter->memory ? HALFWIN_LITE_OK : HALFWIN_LITE_NOT_INITIALISED;
}

halfwin_lite_status halfwin_lite_init(halfwin_lite *filter, halfwin_lite_format format, size_t width, bool specks,
                                      int16_t *memory, size_t size) {
    if (!filter || !memory) return HALFWIN_LITE_NULL_POINTER;
    if ((unsigned)format > HALFWIN_LITE_RGB565_BE) return HALFWIN_LITE_UNKNOWN_FORMAT;
    if (width == 0 || width > HALFWIN_LITE_MAX_WIDTH || (format == HALFWIN_LITE_YUYV && width % 2)) return HALFWIN_LITE_BAD_WIDTH;
    const uint32_t row_words = HALFWIN_LITE_ROW_WORDS(width, format), words = row_words * (specks ? 10 : 7);
    if (size / sizeof *memory < words) return HALFWIN_LITE_MEMORY_TOO_SMALL;

    for (size_t i = 0; i < words; i++) memory[i] = 0;
    filter->memory = memory, filter->width = width, filter->row_words = (size_t)row_words;
    filter->format = format, filter->specks = specks;
    filter->next_sigmas[0] = filter->next_sigmas[1] = filter->newest = 0;
    return halfwin_lite_reset(filter);
}

halfwin_lite_status halfwin_lite_set_noise(halfwin_lite *filter, uint16_t sigma, uint8_t chroma) {
    const halfwin_lite_status status = check(filter, true);
    if (status != HALFWIN_LITE_OK) return status;
    const uint32_t most = 8 * 255, of_luma = sigma < most ? sigma : most, of_chroma = of_luma * chroma >> 4;
    filter->next_sigmas[0] = (uint16_t)of_luma;
    filter->next_sigmas[1] = (uint16_t)(of_chroma < most ? of_chroma : most);
    return HALFWIN_LITE_OK;
}

halfwin_lite_status halfwin_lite_push(halfwin_lite *filter, const void *line, void *output, size_t size, bool *written) {
    const halfwin_lite_status status = check(filter, line && output && written);
    if (status != HALFWIN_LITE_OK) return status;
    if (size != line_bytes(filter)) return HALFWIN_LITE_BAD_LINE_LENGTH;
    if (filter->past_end > 0) return HALFWIN_LITE_MID_FRAME;
    *written = arrive(filter, (const uint8_t *)line, (uint8_t *)output);
    return HALFWIN_LITE_OK;
}

halfwin_lite_status halfwin_lite_flush(halfwin_lite *filter, void *output, size_t size, bool *written) {
    const halfwin_lite_status status = check(filter, output && written);
    if (status != HALFWIN_LITE_OK) return status;
    if (size != line_bytes(filter)) return HALFWIN_LITE_BAD_LINE_LENGTH;
    *written = drain(filter, (uint8_t *)output);
    return HALFWIN_LITE_OK;
}

halfwin_lite_status halfwin_lite_reset(halfwin_lite *filter) {
    const halfwin_lite_status status = check(filter, true);
    if (status == HALFWIN_LITE_OK) filter->arrivals = filter->past_end = 0;
    return status;
}

halfwin_lite_status halfwin_lite_filter_frame(halfwin_lite *filter, void *pixels, size_t size, size_t height, size_t stride) {
    const halfwin_lite_status status = check(filter, pixels != NULL);
    if (status != HALFWIN_LITE_OK) return status;
    if (filter->arrivals > 0) return HALFWIN_LITE_MID_FRAME;
    if (height == 0 || stride < line_bytes(filter) || size < line_bytes(filter)) return HALFWIN_LITE_BAD_FRAME_SHAPE;
    /* Counting down cannot overflow, and needs no division. */
    for (size_t y = 1, left = size - line_bytes(filter); y < height; y++, left -= stride) {
        if (left < stride) return HALFWIN_LITE_BAD_FRAME_SHAPE;
    }
    uint8_t *const first = (uint8_t *)pixels;
    size_t done = 0;
    for (size_t y = 0; y < height; y++) done += arrive(filter, first + y * stride, first + done * stride);
    while (done < height) done += drain(filter, first + done * stride);
    return HALFWIN_LITE_OK;
}

const char *halfwin_lite_status_text(halfwin_lite_status status) {
    switch (status) {
    case HALFWIN_LITE_OK: return "no error";
    case HALFWIN_LITE_NULL_POINTER: return "a pointer is null";
    case HALFWIN_LITE_UNKNOWN_FORMAT: return "the format is unknown";
    case HALFWIN_LITE_BAD_WIDTH: return "the width is zero, too large, or odd in YUYV";
    case HALFWIN_LITE_MEMORY_TOO_SMALL: return "the memory is smaller than HALFWIN_LITE_WORDS asks for";
    case HALFWIN_LITE_NOT_INITIALISED: return "halfwin_lite_init has not succeeded on this filter";
    case HALFWIN_LITE_BAD_LINE_LENGTH: return "the line has the wrong length";
    case HALFWIN_LITE_MID_FRAME: return "another frame is unfinished: flush it or reset";
    case HALFWIN_LITE_BAD_FRAME_SHAPE: return "the height is zero, the stride is less than a line, or the frame exceeds its size";
    }
    return "unknown status";
}
