// One quad a sprite, read straight from the sprite arrays.
#include "silhouette.inc"

uniform bool darts;
layout(location = 0) in float field[11];
uniform vec2 picture;
flat out vec4 place; // x, y, wingspan, area
flat out vec2 nose;
flat out vec4 tips;
flat out vec3 colour;

void main() {
    place = vec4(field[0], field[1], field[2], field[3]);
    nose = vec2(field[4], field[5]);
    tips = vec4(field[6], field[7], field[8], field[9]);
    uint tint = uint(field[10]);
    colour = vec3(tint >> 16, tint >> 8 & 255u, tint & 255u) / 255.0;
    vec2 radius = sign(place.z) * vec2(sprite_extent(nose.x, tips.x, tips.z, place.z, darts),
                                       sprite_extent(nose.y, tips.y, tips.w, place.z, darts));
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    gl_Position = vec4((place.xy + radius * corner) / picture * 2.0 - 1.0, 0.0, 1.0);
}
