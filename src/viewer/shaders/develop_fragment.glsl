// The backdrop, dimmed by the birds' summed depth.
uniform sampler2D backdrop, depth;
out vec4 pixel;

void main() {
    vec4 sum = texelFetch(depth, ivec2(gl_FragCoord.xy), 0);
    vec3 behind = texelFetch(backdrop, ivec2(gl_FragCoord.xy), 0).rgb;
    pixel = vec4(mix(sum.rgb / max(sum.a, 1e-9), behind, exp(-sum.a)), 1.0);
}
