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
      onTime(this.clip && currentTime ? this.clip.start + currentTime * SECOND : null);
    };
    this.audio.onerror = () => byId("clip-note").prepend(`${say("cannotPlay")} `);
  }

  /** A clip without content has only a note, which says why. */
  show(position, stretch, clip) {
    const { audio } = this;
    this.clip = clip?.content.length ? clip : null;
    URL.revokeObjectURL(audio.src);
    audio.removeAttribute("src");
    if (this.clip) audio.src = URL.createObjectURL(new Blob([clip.content]));
    audio.load();
    audio.hidden = !this.clip;
    byId("clip-note").textContent = stretch ? this.notes(position, stretch, clip).join(" ") : "–";
  }

  notes({ recordings, clock }, stretch, clip) {
    const heard = this.clip ?? stretch;
    const file = recordings.find((each) => overlap(each, heard) > 0);
    if (!file) return [say("noAudio")];
    const original = say("inFile", {
      file: file.name,
      offset: elapsed(Math.max(heard.start - file.start, 0)),
    });
    if (!this.clip) return [clip?.note ?? say("noClip"), original];
    const times = say("clip", { start: clock.time(clip.start), end: clock.time(clip.end) });
    return [times, clip.note, say("loudness"), original];
  }

  toggle() {
    if (!this.clip) return;
    // Stepping on before it has begun rejects the promise; real faults reach `onerror`.
    if (this.audio.paused) this.audio.play().catch(() => {});
    else this.audio.pause();
  }
}
