/** The size at which the picture is shown. It fits the panel until the user zooms. */

const STEP = 1.25;
const LEAST = 0.1;
const MOST = 4;
/** Unasked, a large graph shrinks only to this share of its size, and then scrolls. */
const LEAST_READABLE = 0.7;

export class Zoom {
  private scale: number | "auto" | "fit" = "auto";

  constructor(private readonly canvas: HTMLElement) {
    new ResizeObserver(() => this.apply()).observe(canvas);
    canvas.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        this.step(-Math.sign(event.deltaY));
      },
      { passive: false },
    );
  }

  step(steps: number): void {
    this.set(Math.min(Math.max(this.current() * STEP ** steps, LEAST), MOST));
  }

  set(scale: number | "auto" | "fit"): void {
    this.scale = scale;
    this.apply();
  }

  apply(): void {
    const picture = this.canvas.querySelector("svg");
    if (picture) picture.style.width = `${Math.floor(picture.viewBox.baseVal.width * this.current())}px`;
  }

  private current(): number {
    const size = this.canvas.querySelector("svg")?.viewBox.baseVal;
    if (typeof this.scale === "number") return this.scale;
    if (!size) return 1;
    const fitting = Math.min(this.canvas.offsetWidth / size.width, this.canvas.offsetHeight / size.height, 1);
    return this.scale === "fit" ? fitting : Math.max(fitting, LEAST_READABLE);
  }
}
