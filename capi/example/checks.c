/* Tests the interface's edges: errors, alignment, the memory bound and the enums' order. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "halfwin.h"

static void errors_are_named_and_harmless(void) {
    static uint8_t memory[HALFWIN_MEMORY_BOUND(3, 1, 10, 2)];
    halfwin_config config = halfwin_config_default(HALFWIN_KERNEL_GC, 3), bad;
    halfwin_stream *filter = NULL;
    const uint8_t *line;
    uint8_t speck[] = {9, 9, 9, 0, 9, 200, 9, 0, 9, 9, 9};

#define REFUSES(field, value, status)                                   \
    bad = config, bad.field = value;                                    \
    assert(halfwin_init(&filter, &bad, memory, sizeof memory) == status); \
    assert(halfwin_memory_size(&bad) == 0 && filter == NULL)
    REFUSES(kernel, 200, HALFWIN_STATUS_UNKNOWN_CHOICE);
    REFUSES(format, 255, HALFWIN_STATUS_UNKNOWN_CHOICE);
    REFUSES(format, HALFWIN_FORMAT_YUYV, HALFWIN_STATUS_BAD_WIDTH);
    REFUSES(width, 0, HALFWIN_STATUS_BAD_WIDTH);
    REFUSES(step, 17, HALFWIN_STATUS_BAD_STEP);
    REFUSES(fraction_bits, 9, HALFWIN_STATUS_BAD_FRACTION_BITS);
    REFUSES(maxval, 256, HALFWIN_STATUS_BAD_MAXVAL);
    assert(halfwin_init(&filter, NULL, memory, sizeof memory) == HALFWIN_STATUS_NULL_POINTER);
    assert(halfwin_init(&filter, &config, memory, halfwin_memory_size(&config) - 1) == HALFWIN_STATUS_MEMORY_TOO_SMALL);

    config.maxval = 200;
    assert(halfwin_init(&filter, &config, memory, sizeof memory) == HALFWIN_STATUS_OK);
    assert(halfwin_push(NULL, speck, 3, &line) == HALFWIN_STATUS_NULL_POINTER);
    assert(halfwin_push(filter, speck, 4, &line) == HALFWIN_STATUS_BAD_LINE_LENGTH);
    assert(halfwin_push(filter, "\xFF\xFF\xFF", 3, &line) == HALFWIN_STATUS_ABOVE_MAXVAL);
    assert(halfwin_push(filter, speck, 3, &line) == HALFWIN_STATUS_OK && line == NULL);
    assert(halfwin_filter_frame(filter, speck, sizeof speck, 3, 4) == HALFWIN_STATUS_MID_FRAME);
    halfwin_reset(filter);
    assert(halfwin_filter_frame(filter, speck, sizeof speck, 3, 5) == HALFWIN_STATUS_BAD_FRAME_SHAPE);
    assert(halfwin_filter_frame(filter, speck, sizeof speck, 3, 4) == HALFWIN_STATUS_OK && speck[5] == 9);
    assert(strstr(halfwin_status_text(HALFWIN_STATUS_ABOVE_MAXVAL), "maxval") && halfwin_status_text(-1));
}

static const int channels[] = {1, 1, 1, 3, 4, 3, 3, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 2, 2, 2, 3, 3, 4, 4, 2, 2, 2, 1};

static void every_format_fits_its_bound_at_any_alignment(void) {
    static const int bits[] = {8, 16, 16, 24, 32, 16, 16, 16, 16, 16, 8, 16, 16, 10, 12, 10, 12,
                               16, 32, 32, 48, 48, 64, 64, 32, 32, 14, 14};
    for (int format = 0; format <= HALFWIN_FORMAT_GRAY_RAW14; format++) {
        for (int width = 4; width < 700; width += 44) {
            halfwin_config config = halfwin_config_default(HALFWIN_KERNEL_MC, width);
            config.format = format, config.iterations = width % 3, config.fraction_bits = 8;
            const size_t size = halfwin_memory_size(&config), line = halfwin_line_size(&config), skip = width / 4 % 8;
            assert(line == (size_t)width * bits[format] / 8);
            assert(size <= HALFWIN_MEMORY_BOUND(width, channels[format], config.iterations, 4));

            uint8_t *memory = malloc(skip + size + 1), *flat = malloc(9 * line);
            halfwin_stream *filter;
            memory[skip + size] = 0xA5;
            memset(flat, 0x55, 9 * line);
            assert(halfwin_init(&filter, &config, memory + skip, size) == HALFWIN_STATUS_OK);
            assert(halfwin_filter_frame(filter, flat, 9 * line, 9, line) == HALFWIN_STATUS_OK);
            assert(flat[4 * line + 1] == 0x55 && memory[skip + size] == 0xA5);
            free(memory), free(flat);
        }
    }
}

static void the_denoiser_names_its_errors(void) {
    static uint8_t memory[HALFWIN_DENOISER_MEMORY_BOUND(HALFWIN_PRESET_FAST, 6, 1, 2)];
    const halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(HALFWIN_PRESET_FAST, 6);
    halfwin_denoise_config bad;
    halfwin_denoiser *denoiser = NULL;

#undef REFUSES
#define REFUSES(field, value, status)                                                \
    bad = config, bad.field = value;                                                 \
    assert(halfwin_denoiser_init(&denoiser, &bad, memory, sizeof memory) == status); \
    assert(halfwin_denoiser_memory_size(&bad) == 0 && denoiser == NULL)
    REFUSES(size, 0, HALFWIN_STATUS_BAD_STRUCT_SIZE);
    REFUSES(preset, 2, HALFWIN_STATUS_UNKNOWN_CHOICE);
    REFUSES(width, 0, HALFWIN_STATUS_BAD_WIDTH);
    REFUSES(maxval, 256, HALFWIN_STATUS_BAD_MAXVAL);
    bad = config, bad.format = HALFWIN_FORMAT_RGB888, bad.chroma_plane = 1;
    assert(halfwin_denoiser_init(&denoiser, &bad, memory, sizeof memory) == HALFWIN_STATUS_BAD_CHROMA_PLANE);
    assert(halfwin_denoiser_init(&denoiser, NULL, memory, sizeof memory) == HALFWIN_STATUS_NULL_POINTER);
    assert(halfwin_denoiser_init(&denoiser, &config, memory, 100) == HALFWIN_STATUS_MEMORY_TOO_SMALL);

    /* Settings from a later header serve, unless they ask for something new. */
    struct { halfwin_denoise_config known; uint32_t added; } later = {config, 1};
    later.known.size = sizeof later;
    assert(halfwin_denoiser_init(&denoiser, &later.known, memory, sizeof memory) == HALFWIN_STATUS_UNSUPPORTED);
    later.added = 0;
    assert(halfwin_denoiser_init(&denoiser, &later.known, memory, sizeof memory) == HALFWIN_STATUS_OK);

    uint8_t line[] = {50, 54, 50, 200, 196, 200}, out[6];
    bool written;
    halfwin_denoiser_set_noise(denoiser, 4 * 16);
    assert(halfwin_denoiser_push(denoiser, line, NULL, 6, &written) == HALFWIN_STATUS_NULL_POINTER);
    assert(halfwin_denoiser_push(denoiser, line, line, 6, &written) == HALFWIN_STATUS_OVERLAP);
    assert(halfwin_denoiser_push(denoiser, line, out, 5, &written) == HALFWIN_STATUS_BAD_LINE_LENGTH);
    assert(halfwin_denoiser_push(denoiser, line, out, 6, &written) == HALFWIN_STATUS_OK && !written);
    assert(halfwin_denoiser_flush(denoiser, out, 6, &written) == HALFWIN_STATUS_OK && written);
    assert(memcmp(out, (uint8_t[]){51, 52, 51, 199, 198, 199}, 6) == 0);
    assert(halfwin_denoiser_flush(denoiser, out, 6, &written) == HALFWIN_STATUS_OK && !written);

    /* With shot noise alone, the dark side is left as it is. */
    halfwin_denoiser_set_noise(denoiser, 0);
    halfwin_denoiser_set_shot_noise(denoiser, 1 << 13, 60);
    assert(halfwin_denoiser_filter_frame(denoiser, line, 6, 1, 6) == HALFWIN_STATUS_OK);
    assert(line[1] == 54 && line[4] > 196);
}

static void every_denoiser_fits_its_bound_at_any_alignment(void) {
    for (int format = 0; format <= HALFWIN_FORMAT_GRAY_RAW14; format++) {
        for (int width = 4; width < 700; width += 44) {
            halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(width / 4 % 2, width);
            config.format = format;
            const size_t size = halfwin_denoiser_memory_size(&config), line = halfwin_denoiser_line_size(&config);
            const size_t skip = width / 8 % 8, sample_bytes = format == HALFWIN_FORMAT_GRAY8 ? 2 : 4;
            assert(size <= HALFWIN_DENOISER_MEMORY_BOUND(config.preset, width, channels[format], sample_bytes));

            uint8_t *memory = malloc(skip + size + 1), *flat = malloc(9 * line);
            halfwin_denoiser *denoiser;
            memory[skip + size] = 0xA5;
            memset(flat, 0x55, 9 * line);
            assert(halfwin_denoiser_init(&denoiser, &config, memory + skip, size) == HALFWIN_STATUS_OK);
            halfwin_denoiser_set_noise(denoiser, 100);
            assert(halfwin_denoiser_filter_frame(denoiser, flat, 9 * line, 9, line) == HALFWIN_STATUS_OK);
            assert(flat[4 * line + 1] == 0x55 && memory[skip + size] == 0xA5);
            free(memory), free(flat);
        }
    }
}

static void every_video_fits_its_bound_at_any_alignment(void) {
    for (int format = 0; format <= HALFWIN_FORMAT_GRAY_RAW14; format++) {
        for (uint32_t stages = 0; stages < 64; stages++) {
            const int width = stages < 32 ? 4 + 4 * (format % 3) : 20 * (int)stages - 600;
            halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(stages / 16 % 2, width);
            config.format = format;
            const size_t size = halfwin_video_memory_size(&config, stages % 32), line = halfwin_denoiser_line_size(&config);
            const size_t kept = halfwin_video_history_size(&config, 9), skip = stages % 7;
            const size_t sample_bytes = format == HALFWIN_FORMAT_GRAY8 ? 2 : 4;
            assert(size <= HALFWIN_VIDEO_MEMORY_BOUND(config.preset, stages, width, channels[format], sample_bytes));

            uint8_t *memory = malloc(skip + size + kept + 1), *flat = malloc(9 * line);
            halfwin_video *video;
            memory[skip + size + kept] = 0xA5;
            memset(flat, 0x55, 9 * line);
            assert(halfwin_video_init(&video, &config, stages % 32, memory + skip, size, memory + skip + size, kept) == HALFWIN_STATUS_OK);
            halfwin_video_set_noise(video, 100, 16);
            for (int frame = 0; frame < 2; frame++) assert(halfwin_video_filter_frame(video, flat, 9 * line, 9, line) == HALFWIN_STATUS_OK);
            assert(flat[4 * line + 1] == 0x55 && memory[skip + size + kept] == 0xA5);
            free(memory), free(flat);
        }
    }
}

static void a_video_names_its_errors(void) {
    enum { STAGES = HALFWIN_STAGE_SPECKS | HALFWIN_STAGE_STILL };
    static uint8_t memory[HALFWIN_VIDEO_MEMORY_BOUND(HALFWIN_PRESET_FAST, STAGES, 3, 1, 2)], history[18];
    const halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(HALFWIN_PRESET_FAST, 3);
    halfwin_video *video = NULL;
#define INIT(stages, kept, size) halfwin_video_init(&video, &config, stages, memory, sizeof memory, kept, size)
    assert(INIT(32, history, 18) == HALFWIN_STATUS_UNKNOWN_CHOICE);
    assert(INIT(STAGES, NULL, 18) == HALFWIN_STATUS_NULL_POINTER);
    assert(INIT(STAGES, history, 5) == HALFWIN_STATUS_HISTORY_TOO_SMALL);
    assert(INIT(STAGES, memory + 100, 18) == HALFWIN_STATUS_OVERLAP && video == NULL);
    assert(INIT(HALFWIN_STAGE_SPECKS, NULL, 0) == HALFWIN_STATUS_OK);
    assert(INIT(STAGES, history, halfwin_video_history_size(&config, 3)) == HALFWIN_STATUS_OK);

    uint8_t frame[12] = {9, 9, 9, 9, 200, 9, 9, 9, 9}, out[3];
    bool written;
    assert(halfwin_video_filter_frame(video, frame, 12, 4, 3) == HALFWIN_STATUS_HISTORY_TOO_SMALL && frame[4] == 200);
    assert(halfwin_video_filter_frame(video, frame, 12, 3, 3) == HALFWIN_STATUS_OK);
    assert(frame[4] == 9 && halfwin_video_specks_mended(video) == 1);
    for (int y = 0; y < 3; y++) assert(halfwin_video_push(video, frame, out, 3, &written) == HALFWIN_STATUS_OK);
    assert(halfwin_video_push(video, frame, out, 3, &written) == HALFWIN_STATUS_HISTORY_TOO_SMALL);
    halfwin_video_reset(video);
    assert(halfwin_video_flush(video, out, 3, &written) == HALFWIN_STATUS_OK && !written);

    /* With shot noise alone, the light side is smoothed. */
    uint8_t light[] = {200, 196, 200};
    halfwin_video_set_shot_noise(video, 1 << 13, 60);
    assert(halfwin_video_filter_frame(video, light, 3, 1, 3) == HALFWIN_STATUS_OK && light[1] > 196);
}

static void a_stream_writes_into_the_callers_line(void) {
    static uint8_t memory[HALFWIN_MEMORY_BOUND(3, 1, 1, 2)];
    halfwin_config config = halfwin_config_default(HALFWIN_KERNEL_WMC, 3);
    halfwin_stream *filter;
    uint8_t out[3];
    bool written;
    config.iterations = 1;
    assert(halfwin_init(&filter, &config, memory, sizeof memory) == HALFWIN_STATUS_OK);
    assert(halfwin_push_into(filter, "aaa", out, 3, &written) == HALFWIN_STATUS_OK && !written);
    assert(halfwin_flush_into(filter, out, 3, &written) == HALFWIN_STATUS_OK && written && out[2] == 'a');
}

static void the_estimator_measures_chroma(void) {
    static uint8_t memory[HALFWIN_ESTIMATOR_MEMORY];
    halfwin_denoise_config config = HALFWIN_DENOISE_CONFIG(HALFWIN_PRESET_FAST, 128);
    halfwin_estimator *estimator;
    uint8_t line[256];
    config.format = HALFWIN_FORMAT_YUYV;
    assert(halfwin_estimator_init(&estimator, &config, memory, sizeof memory) == HALFWIN_STATUS_OK);
    assert(halfwin_estimator_chroma(estimator) == 16);
    halfwin_estimator_set_limited_range(estimator, true);
    for (int y = 0; y < 96; y++) {
        for (int x = 0; x < 256; x++) line[x] = (uint8_t)(110 + rand() % (x % 2 ? 31 : 7));
        assert(halfwin_estimator_push(estimator, line, sizeof line) == HALFWIN_STATUS_OK);
    }
    /* Luma has a sigma of 2, and chroma of 9. */
    const uint32_t sigma = halfwin_estimator_finish(estimator, true);
    assert(sigma > 24 && sigma < 48 && halfwin_estimator_chroma(estimator) > 3 * 16);
}

int main(void) {
    the_estimator_measures_chroma();
    the_denoiser_names_its_errors();
    every_denoiser_fits_its_bound_at_any_alignment();
    every_video_fits_its_bound_at_any_alignment();
    a_video_names_its_errors();
    a_stream_writes_into_the_callers_line();
    errors_are_named_and_harmless();
    every_format_fits_its_bound_at_any_alignment();
    return 0;
}
