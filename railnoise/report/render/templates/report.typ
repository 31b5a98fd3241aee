#let report = json("report.json")
#let navy = rgb("#14385c")
#let sans = "DejaVu Sans"

#set document(title: report.title, date: none)
#set text(font: ("Libertinus Serif", sans), size: 10.5pt, lang: report.language, region: "CA")
#set par(leading: 0.55em, spacing: 0.9em)
#set list(spacing: 0.65em)
#set page(paper: "us-letter", margin: (x: 1in, y: 0.9in), footer: context {
  set text(font: sans, size: 7.5pt, fill: luma(80))
  grid(columns: (1fr, auto), gutter: 2em, report.title, counter(page).display("1 / 1", both: true))
})
#show heading: set text(font: sans, fill: navy)
#show heading: set block(above: 1.4em, below: 0.8em)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 11pt)
#show heading.where(level: 3): set text(size: 9.5pt)
#show heading.where(level: 4): set text(size: 8.5pt)

#let caption(of) = text(size: 9.5pt)[#strong(of.label + " " + str(of.number) + ".") #of.text]

// A checksum or a path has no space at which to wrap.
#let wrappable(cell) = cell.replace(regex("\S{32}"), found => found.text + "\u{200B}")

#let draw-table(item) = block(above: 1.3em, below: 1.3em, breakable: item.rows.len() > 12, {
  block(sticky: true, below: 0.6em, caption(item.caption))
  set text(font: sans, size: item.size * 1pt - 0.5pt)
  table(
    columns: item.shares.map(share => share * 1fr),
    align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    // Text that follows a column of numbers keeps its distance from them.
    inset: (x, y) => (
      left: if x > 0 and item.numeric.at(x - 1) and not item.numeric.at(x) { 6pt } else { 3.5pt },
      right: if item.numeric.at(x) { 3.5pt } else { 1pt },
      y: if item.rows.len() > 24 { 2.3pt } else { 3.2pt },
    ),
    fill: (x, y) => if y == 0 { rgb("#e9eef4") },
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + luma(80) } else { 0.3pt + luma(205) }),
    table.header(..item.headings.map(each => strong(wrappable(each)))),
    ..item.rows.flatten().map(each => table.cell(breakable: false, wrappable(each))),
  )
  for note in item.notes { block(above: 0.7em, text(size: 7pt, fill: luma(60), note)) }
})

#let draw(items) = for item in items {
  if item.kind == "heading" {
    heading(level: item.level, (item.number + "  " + item.text).trim())
  } else if item.kind == "list" {
    list(..item.items)
  } else if item.kind == "table" {
    draw-table(item)
  } else if item.kind == "picture" {
    block(above: 1.3em, below: 1.3em, width: 100%, breakable: false, {
      align(center, image(item.image.file, width: item.image.width * 1in, alt: item.caption.text))
      block(above: 0.5em, caption(item.caption))
    })
  } else if item.kind == "todo" {
    let edge = (paint: luma(110), thickness: 0.5pt, dash: "dashed")
    block(width: 100%, inset: 6pt, fill: rgb("#fff6d5"), stroke: edge)[#strong(item.label) #item.text]
  } else if item.kind == "note" {
    par(text(font: sans, size: 7pt, fill: luma(60), item.text))
  } else if item.kind == "caution" {
    block(inset: (left: 8pt, y: 2pt), stroke: (left: 2.5pt + rgb("#d55e00")), item.text)
  } else if item.leads {
    block(sticky: true, item.text)
  } else {
    par(item.text)
  }
}

#block(below: 1.1em, text(font: sans, size: 16pt, weight: "bold", fill: navy, report.title))
#grid(
  columns: (auto, 1fr),
  column-gutter: 1.2em,
  row-gutter: 0.5em,
  ..report.details.map(((label, value)) => (text(fill: luma(80), label), value)).flatten(),
)
#draw(report.summary)
#pagebreak()
#outline(title: report.contents, depth: 2, indent: 1.2em)
#pagebreak()
#draw(report.body)
