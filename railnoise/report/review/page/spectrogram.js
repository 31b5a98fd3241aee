// The selection's spectrogram, in a strip that keeps step with the chart above it.

class Spectrogram {
  constructor() {
    this.box = byId("spectrogram");
    this.image = this.box.querySelector("img");
  }

  show(picture) {
    this.picture = picture;
    this.box.hidden = !picture;
    if (!picture) return;
    URL.revokeObjectURL(this.image.src);
    this.image.src = URL.createObjectURL(new Blob([picture.content], { type: "image/png" }));
    const { low, high } = picture;
    const label = (frequency) => {
      const text = element("span", frequency < 1000 ? `${frequency} Hz` : `${frequency / 1000} kHz`);
      text.style.bottom = `${(100 * Math.log(frequency / low)) / Math.log(high / low)}%`;
      return text;
    };
    const shown = [63, 250, 1000, 4000].filter((each) => low < each && each < high);
    this.box.firstElementChild.replaceChildren(...shown.map(label));
    this.place();
  }

  /** `frame` is the chart's plotting area, in pixels. */
  place(view = this.view, frame = this.frame) {
    Object.assign(this, { view, frame });
    if (!this.picture || !frame) return;
    const percent = (length) => `${(100 * length) / (view.end - view.start)}%`;
    this.box.style.gridTemplateColumns = `${frame.left}px ${frame.width}px`;
    this.image.style.left = percent(this.picture.start - view.start);
    this.image.style.width = percent(this.picture.end - this.picture.start);
  }
}
