// A sprite's optical depth at one pixel, from the kernels' own silhouette. Rows run from the top, as theirs do.
#include "silhouette.inc"

uniform bool darts;
uniform float ink;
flat in vec4 place;
flat in vec2 nose;
flat in vec4 tips;
flat in vec3 colour;
out vec4 sum;

float share_of_splat(vec2 offset) {
    vec2 share = max(1.0 - abs(offset), 0.0);
    return share.x * share.y;
}

void main() {
    vec2 p = gl_FragCoord.xy - place.xy;
    float size = place.z, depth = place.w * share_of_splat(p);
    if (size >= SILHOUETTE_PIXELS) {
        float cover = bird_cover(p.x, p.y, nose.x, nose.y, tips.x, tips.y, tips.z, tips.w, size, darts);
        depth = depth_of_cover(cover, size) * place.w / sprite_area(nose.x, nose.y, tips.x, tips.y, tips.z, tips.w, size, darts);
    } else if (size >= WINGED_PIXELS) {
        depth = depth * (1.0 - 2.0 * WING_SHARE) +
                place.w * WING_SHARE * (share_of_splat(p - WING_CENTRE * tips.xy) + share_of_splat(p - WING_CENTRE * tips.zw));
    }
    sum = vec4(colour, 1.0) * depth * ink;
}
