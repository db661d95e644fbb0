// The mouse, pen or finger over the picture. One that has been still for a few seconds stops acting, as in the
// desktop's viewer.

const LIFE = 4; // A still pointer acts for this long, in s,
const FADE = 1.5; // and fades out over the last of that time.

/**
 * Returns a function that gives the pointer's weight, and its place as shares of the picture.
 * @param {HTMLElement} picture
 */
export function watchPointer(picture) {
  let x = 0;
  let y = 0;
  let moved = -Infinity;
  /** @param {PointerEvent} event */
  const move = (event) => {
    x = event.offsetX / picture.clientWidth;
    y = event.offsetY / picture.clientHeight;
    moved = performance.now();
  };
  picture.onpointerdown = picture.onpointermove = move;
  picture.onpointerleave = picture.onpointercancel = () => (moved = -Infinity);
  return () => {
    const left = LIFE - (performance.now() - moved) / 1000;
    return { weight: Math.min(Math.max(left / FADE, 0), 1), x, y };
  };
}
