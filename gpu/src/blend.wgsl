// Blends one plane with the frames before it. Each invocation makes one cell: a sample, its mean, and
// the trust in that. In front of this go the constants of `halfwin::temporal`, and `plane.wgsl`.

@group(0) @binding(1) var<storage, read_write> source: array<vec4<i32>>;
@group(0) @binding(2) var<storage, read_write> result: array<vec4<i32>>;

fn inside(place: vec2<i32>) -> vec2<i32> {
    return clamp(place, vec2(0), plane.size - 1);
}

fn at(place: vec2<i32>) -> vec4<i32> {
    return source[inside(place).y * plane.size.x + inside(place).x];
}

// `value * 2^15 >> bits`, which must fit.
fn leading(value: i32, bits: u32) -> i32 {
    return (value << (15 - min(bits, 15u))) >> (max(bits, 15u) - 15);
}

// A cell's difference, in 128ths of the full scale.
fn scaled(place: vec2<i32>) -> i32 {
    let cell = at(place);
    let difference = (cell.x << plane.extra) - cell.y;
    if plane.depth != 0 {
        let bits = 8 + plane.extra + plane.exponent;
        let size = leading(min(abs(difference), (1i << bits) - 1), bits);
        return min(128 * size / (FULL_SCALE / 2 * root(cell.y >> plane.extra)), 127) * sign(difference);
    }
    let full = max(((FULL_SCALE * plane.sigma) << plane.extra) >> 4, 1);
    let bits = u32(firstLeadingBit(full) + 1);
    return ((leading(min(abs(difference), full), bits) * ((1 << 23) / leading(full, bits))) >> 16) * sign(difference);
}

// The first pass leaves each cell's sign of change in its fourth part.
@compute @workgroup_size(16, 16)
fn detect(@builtin(global_invocation_id) id: vec3<u32>) {
    let place = vec2<i32>(id.xy);
    if any(place >= plane.size) {
        return;
    }
    var sum = 0;
    for (var i = 0; i < 9; i++) {
        sum += scaled(place + vec2(i % 3 - 1, i / 3 - 1));
    }
    result[place.y * plane.size.x + place.x] = vec4(at(place).xyz, abs(sum) / 4 + abs(scaled(place)));
}

// For each of a workgroup's rows, and each of its invocations there: some of the row's cells that have stirred.
var<workgroup> stirred: array<array<i32, 16>, 16>;

@compute @workgroup_size(16, 16)
fn mix(@builtin(global_invocation_id) id: vec3<u32>, @builtin(local_invocation_id) own: vec3<u32>) {
    let place = vec2<i32>(id.xy);
    var count = 0;
    for (var x = i32(own.x); x < plane.size.x; x += 16) {
        count += i32(at(vec2(x, place.y)).w > STIRRED);
    }
    stirred[own.y][own.x] = count;
    workgroupBarrier();
    if any(place >= plane.size) {
        return;
    }
    var spare = 48 * plane.size.x;
    for (var i = 0; i < 16; i++) {
        spare -= 64 * stirred[own.y][i];
    }
    let most = min(max(spare, 0) / plane.size.x, MOST_TRUST);

    let cell = at(place);
    var change = 32 * max(cell.w - ALONE, 0);
    for (var y = -REACH.y; y <= REACH.y; y++) {
        for (var x = -REACH.x; x <= REACH.x; x++) {
            change += at(place + vec2(x, y)).w;
        }
    }
    let calm = max(255 - max(change - QUIET.x - QUIET.y * cell.z, 0) / 4, 0);
    let trust = (calm * calm * min(max(8 + cell.z / 4, cell.z + 1), most) + (1 << 15)) >> 16;
    let difference = (cell.x << plane.extra) - cell.y;
    let moved = abs(difference) * trust / 16;
    let rounded = (moved + (1i << plane.extra) / 2) >> plane.extra;
    let mean = (cell.x << plane.extra) - moved * sign(difference);
    result[place.y * plane.size.x + place.x] = vec4(cell.x - rounded * sign(difference), mean, trust, 0);
}
