/* Runs the portable C on the jobs of its standard input, here or in qemu-xtensa.
 *
 * A job is six words, low byte first, and then its lines. The words are the format, the width, the height, sigma,
 * the chroma strength, and whether to mend specks. Jobs take turns at going in place and line by line, in the
 * least memory that serves. Without any job, it writes the library's constants, a byte each. */
#include "halfwin_lite.c"

#ifdef __XTENSA__
static long system_call(long number, long first, void *second, long third) {
    register long result __asm__("a2") = number, a6 __asm__("a6") = first, a4 __asm__("a4") = third;
    register void *a3 __asm__("a3") = second;
    __asm__ volatile("syscall" : "+r"(result) : "r"(a6), "r"(a3), "r"(a4) : "memory");
    return result;
}
#define read(file, bytes, size) system_call(12, file, bytes, (long)(size))
#define write(file, bytes, size) system_call(13, file, bytes, (long)(size))

int main(void);
void _start(void) { system_call(118, main(), NULL, 0); }
#else
#include <unistd.h>
#endif

/* Rows and frames end where these do, so that the address sanitiser sees an overrun. */
static int16_t memory[HALFWIN_LITE_WORDS(HALFWIN_LITE_MAX_WIDTH, HALFWIN_LITE_RGB565_BE)];
static uint8_t frames[1 << 25];

static bool transfer(bool is_output, void *start, size_t size) {
    for (uint8_t *bytes = start; size > 0;) {
        const long done = is_output ? write(1, bytes, size) : read(0, bytes, size);
        if (done <= 0) return false;
        bytes += done, size -= (size_t)done;
    }
    return true;
}

int main(void) {
    uint32_t job[6], count = 0;
    for (; transfer(false, job, sizeof job); count++) {
        const halfwin_lite_format format = (halfwin_lite_format)job[0];
        const size_t width = job[1], height = job[2], line = format == HALFWIN_LITE_GRAY8 ? width : 2 * width;
        const size_t words = HALFWIN_LITE_ROW_WORDS(width, format) * (job[5] ? 10 : 7), size = line * height;
        if (size > sizeof frames || width > HALFWIN_LITE_MAX_WIDTH) return 2;
        uint8_t *const frame = frames + sizeof frames - size, *output = frame;
        halfwin_lite filter;
        bool written = false;
        if (!transfer(false, frame, size)) return 3;
        if (halfwin_lite_init(&filter, format, width, job[5], memory + sizeof memory / 2 - words, 2 * words)) return 4;
        /* A frame that was abandoned, with other noise, must leave no trace. */
        if ((count & 2) != 0) {
            halfwin_lite_set_noise(&filter, 999, 99);
            for (int y = 0; y < 7; y++) halfwin_lite_push(&filter, frame, frames, line, &written);
            halfwin_lite_reset(&filter);
        }
        halfwin_lite_set_noise(&filter, (uint16_t)job[3], (uint8_t)job[4]);
        if (count % 2 == 0 && halfwin_lite_filter_frame(&filter, frame, size, height, line)) return 5;
        for (size_t y = 0; count % 2 == 1 && (y <= height || written); y++) {
            if (y < height ? halfwin_lite_push(&filter, frame + y * line, output, line, &written)
                           : halfwin_lite_flush(&filter, output, line, &written)) return 6;
            output += written ? line : 0;
        }
        if (!transfer(true, frame, size)) return 7;
    }
    if (count > 0) return 0;
    uint8_t constants[] = {THRESHOLDS[0][0], THRESHOLDS[0][1], THRESHOLDS[1][0], THRESHOLDS[1][1], SPECK,
                           YCOCG_GAINS[0], YCOCG_GAINS[1], YCOCG_GAINS[2], LAYERS_LAG};
    return !transfer(true, constants, sizeof constants);
}
