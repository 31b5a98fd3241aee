// The clip of the selection, or why there is none, and where the original is.

function elapsed(milliseconds) {
  return `${Math.floor(milliseconds / HOUR)}:${new Date(milliseconds).toISOString().slice(14, 19)}`;
}

class Player {
  /** `onTime` is given the instant being heard, or null. */
  constructor(onTime) {
    this.audio = byId("player");
    this.audio.ontimeupdate = this.audio.onemptied = () => {
      const { currentTime } = this.audio;
      onTime(this.clip?.block && currentTime ? this.clip.start + currentTime * SECOND : null);
    };
    this.audio.onerror = () => byId("clip-note").prepend(`${say("cannotPlay")} `);
  }

  show(position, stretch) {
    const { audio } = this;
    const clip = (this.clip = stretch?.clip);
    URL.revokeObjectURL(audio.src);
    audio.removeAttribute("src");
    if (clip?.block)
      audio.src = URL.createObjectURL(new Blob([block(clip.block)], { type: "audio/mpeg" }));
    audio.load();
    audio.hidden = !clip?.block;
    byId("clip-note").textContent = stretch ? this.notes(position, stretch).join(" ") : "–";
  }

  notes({ recordings, clock }, stretch) {
    const { clip } = stretch;
    const heard = clip?.block ? clip : stretch;
    const file = recordings.find((each) => overlap(each, heard) > 0);
    if (!file) return [say("noAudio")];
    const original = say("inFile", {
      file: file.name,
      offset: elapsed(Math.max(heard.start - file.start, 0)),
    });
    if (!clip?.block) return [clip?.note ?? say("noClip"), original];
    const times = say("clip", { start: clock.time(clip.start), end: clock.time(clip.end) });
    return [times, clip.note, say("loudness"), original];
  }

  toggle() {
    if (!this.clip?.block) return;
    // Stepping on before it has begun rejects the promise; real faults reach `onerror`.
    if (this.audio.paused) this.audio.play().catch(() => {});
    else this.audio.pause();
  }
}
