// One pass. Each workgroup loads the samples around 16x16 moving ones into a shared tile.
//
// In front of this go the definitions of `Sample`, `STRIDE`, `DIVISOR`, `candidates` and `moved`.
// The four-color sweep has a stride of 2 and works in place: no tile holds another's moving samples.

struct Pass {
    size: vec2<i32>,
    first: vec2<i32>,
    keep_border: u32,
    step: u32,
    largest: u32,
    fraction_bits: u32,
}

@group(0) @binding(0) var<uniform> settings: Pass;
@group(0) @binding(1) var<storage, read_write> source: array<Sample>;
@group(0) @binding(2) var<storage, read_write> spare: array<Sample>;

const SIDE = 15 * STRIDE + 3;
var<workgroup> tile: array<Sample, SIDE * SIDE>;

@compute @workgroup_size(16, 16)
fn sweep(
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(local_invocation_id) local: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
) {
    let origin = settings.first + 16 * STRIDE * vec2<i32>(group.xy);
    for (var i = i32(thread); i < SIDE * SIDE; i += 256) {
        let at = clamp(origin - 1 + vec2(i % SIDE, i / SIDE), vec2(0), settings.size - 1);
        tile[i] = source[at.y * settings.size.x + at.x];
    }
    workgroupBarrier();

    let corner = STRIDE * vec2<i32>(local.xy);
    let at = origin + corner;
    if any(at >= settings.size) {
        return;
    }
    var window: array<Sample, 9>;
    for (var i = 0; i < 9; i++) {
        window[i] = tile[(corner.y + i / 3) * SIDE + corner.x + i % 3];
    }
    let kept = settings.keep_border != 0 && (any(at == vec2(0)) || any(at == settings.size - 1));
    let result = select(moved(window), window[4], kept);
    if STRIDE == 1 {
        spare[at.y * settings.size.x + at.x] = result;
    } else {
        source[at.y * settings.size.x + at.x] = result;
    }
}

@compute @workgroup_size(16, 16)
fn unpack(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = vec2<i32>(id.xy);
    if all(at < settings.size) {
        let index = at.y * settings.size.x + at.x;
        source[index] = to_sample(source[index]);
    }
}

@compute @workgroup_size(16, 16)
fn pack(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = vec2<i32>(id.xy);
    if all(at < settings.size) {
        let index = at.y * settings.size.x + at.x;
        source[index] = to_pixel(source[index]);
    }
}
