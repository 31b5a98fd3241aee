// The selection's spectrogram, with a line at the moment that is being heard.

class Spectrogram {
  constructor() {
    this.box = byId("spectrogram");
    this.image = this.box.querySelector("img");
  }

  show(picture, clock) {
    this.picture = picture;
    this.box.hidden = !picture;
    if (!picture) return;
    URL.revokeObjectURL(this.image.src);
    this.image.src = URL.createObjectURL(new Blob([picture.content], { type: "image/png" }));
    const { low, high, start, end } = picture;
    const label = (hertz) => {
      const text = element("span", hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`);
      text.style.bottom = `${(100 * Math.log(hertz / low)) / Math.log(high / low)}%`;
      return text;
    };
    const shown = [63, 250, 1000, 4000].filter((each) => low < each && each < high);
    this.box.firstElementChild.replaceChildren(...shown.map(label));
    const times = [start, end].map((instant) => element("span", clock.time(instant)));
    this.box.lastElementChild.replaceChildren(...times);
  }

  showPlayhead(instant) {
    const { start, end } = this.picture ?? {};
    const share = instant ? (instant - start) / (end - start) : -1;
    this.box.style.setProperty("--heard", `${100 * share}%`);
  }
}
