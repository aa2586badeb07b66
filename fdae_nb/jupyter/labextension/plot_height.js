// In a notebook the plots' height follows the window. In a panel they take what the rest leaves.

// In pixels. The slack lets the status gain or lose a line while the plots hold still.
const [LOWEST, SLACK] = [170, 22];
const TALLEST = 0.85; // of the first plot's width

function fit(page) {
  const frames = [...page.querySelectorAll('.fdae-frame')].map(box => box.getBoundingClientRect());
  const main = page.querySelector('.fdae-main')?.getBoundingClientRect();
  if (!main || !frames[0]?.height) return;
  const spare = page.getBoundingClientRect().bottom - main.bottom - page.scrollTop - SLACK - 8;
  const rows = frames.filter((frame, i) => !i || frame.top >= frames[i - 1].bottom).length;
  const now = parseFloat(getComputedStyle(page).getPropertyValue('--fdae-room'));
  const filling = Math.abs(spare) > SLACK ? now + spare / rows : now;
  const height = Math.max(LOWEST, Math.min(filling, TALLEST * frames[0].width));
  page.style.setProperty('--fdae-room', `${Math.floor(height)}px`);
}

/** An observer that fits the plots into `page` whenever something that it observes is resized. */
export const plotFitter = page => new ResizeObserver(() => requestAnimationFrame(() => fit(page)));
