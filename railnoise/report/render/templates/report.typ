#let report = json("report.json")
#let is-annex = report.kind == "annex"
#let navy = rgb("#14385c")
#let grey = luma(85)
#let name = report.labels.at(report.kind)

#set document(title: report.title, date: none)
#set text(
  font: ("Libertinus Serif", "DejaVu Sans"),
  size: if is-annex { 10pt } else { 11pt },
  lang: report.language,
  region: "CA",
)
#set par(leading: 0.58em, spacing: 0.95em)
#set list(spacing: 0.65em, indent: 0.4em)
#set page(paper: "us-letter", margin: (x: 1in, top: 0.95in, bottom: 0.85in))
#show heading: set text(fill: navy)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 1): set block(above: 1.7em)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 3): set text(size: 11pt)
#show heading.where(level: 4): set text(size: 10pt)
#show link: set text(fill: navy)
#show outline.entry.where(level: 1): set block(above: if is-annex { 0.7em } else { 1em })

// A citation is a link only where its table or figure is in this document.
#let anchors = (report.summary + report.body).filter(each => "caption" in each).map(each => each.caption.anchor)
#let spans(item) = for span in item.spans {
  if span.target in anchors { link(label(span.target), span.text) } else { span.text }
}
#let caption(of) = text(size: 9.5pt)[#text(fill: navy, strong(of.label + " " + of.number + "."))#label(of.anchor) #of.text]
#let small(body) = text(size: 8.5pt, fill: grey, body)

// A checksum or a path has no space at which to wrap.
#let wrappable(cell) = if cell.len() < 32 { cell } else {
  cell.replace(regex("\S{32}"), found => found.text + "\u{200B}")
}

#let draw-table(item) = block(above: 1.3em, below: 1.3em, breakable: item.rows.len() > 12, {
  block(sticky: true, below: 0.6em, caption(item.caption))
  set text(size: item.size * 1pt + if is-annex { 0.5pt } else { 1.5pt })
  set par(leading: 0.45em)
  table(
    columns: item.shares.map(share => share * 1fr),
    align: (x, y) => (if item.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    // Text that follows a column of numbers keeps its distance from them.
    inset: (x, y) => (
      left: if x > 0 and item.numeric.at(x - 1) and not item.numeric.at(x) { 10pt } else { 3.5pt },
      right: 3.5pt,
      y: if item.rows.len() > 24 { 2.6pt } else { 3.8pt },
    ),
    fill: (x, y) => if y == 0 { rgb("#edf1f6") },
    stroke: (x, y) => (bottom: if y in (0, item.rows.len()) { 0.6pt + navy } else { 0.3pt + luma(210) }),
    table.header(..item.headings.map(each => strong(wrappable(each)))),
    ..item.rows.flatten().map(each => table.cell(breakable: false, wrappable(each))),
  )
  for note in item.notes { block(above: 0.65em, small(note)) }
})

#let draw-signature(item) = block(above: 2em, breakable: false, {
  let blank(what) = block(width: 100%, stroke: (top: 0.5pt), inset: (top: 4pt), small(what))
  v(2.6em)
  grid(columns: (3in, 1.6in), column-gutter: 0.4in, ..item.blanks.map(blank))
  item.lines.enumerate().map(((index, each)) => if index == 0 { strong(each) } else { each }).join(linebreak())
})

#let draw-item(item) = {
  if item.kind == "heading" {
    heading(level: item.level, if item.number == "" { item.text } else { item.number + "\u{2002}" + item.text })
  } else if item.kind == "list" {
    list(..item.items)
  } else if item.kind == "table" {
    draw-table(item)
  } else if item.kind == "picture" {
    block(above: 1.2em, below: 1.3em, width: 100%, breakable: false, {
      align(center, image(item.file, width: item.width * 1in, alt: item.caption.text))
      block(above: 0.5em, caption(item.caption))
    })
  } else if item.kind == "signature" {
    draw-signature(item)
  } else if item.kind == "detail" {
    par(small(emph(item.text)))
  } else if item.kind == "todo" {
    let edge = (paint: luma(110), thickness: 0.5pt, dash: "dashed")
    block(width: 100%, inset: 6pt, fill: rgb("#fff6d5"), stroke: edge)[#strong(item.label) #spans(item)]
  } else if item.kind == "note" {
    par(small(spans(item)))
  } else if item.kind == "caution" {
    block(inset: (left: 8pt, y: 2pt), stroke: (left: 2pt + rgb("#d55e00")), spans(item))
  } else {
    let lead = if item.label != "" { text(fill: navy, strong(item.label)) + " " }
    block(sticky: item.leads, par(lead + spans(item)))
  }
}

// The pointer to the annex does not stand alone at the top of a page.
#let draw(items) = for (index, item) in items.enumerate() {
  let is-last = items.at(index + 1, default: item).kind == "detail"
  if is-last and item.at("rows", default: ()).len() <= 12 {
    block(sticky: true, width: 100%, above: 1.2em, draw-item(item))
  } else { draw-item(item) }
}

#page({
  v(1.7in)
  if name != report.title { text(size: 13pt, fill: grey, tracking: 0.08em, upper(name)) }
  block(above: 1.2em, below: 1.6em, text(size: 26pt, weight: "bold", fill: navy, par(leading: 0.45em, report.title)))
  line(length: 100%, stroke: 1.5pt + navy)
  v(1fr)
  grid(
    columns: (auto, 1fr),
    column-gutter: 2em,
    row-gutter: 1em,
    ..report.details.map(((label, value)) => (text(fill: grey, label), value)).flatten(),
  )
  v(0.8in)
})

#counter(page).update(1)
#set page(
  header: small(grid(columns: (1fr, auto), gutter: 2em, report.title, if name != report.title { name })),
  footer: context align(right, small(counter(page).display("1 / 1", both: true))),
)

// The findings take the largest type at which they keep to one page.
#if not is-annex {
  layout(room => {
    let at(size) = block(width: room.width, text(size: size, draw(report.summary)))
    let size = (11pt, 10.5pt, 10pt, 9.5pt).find(size => measure(at(size)).height <= room.height)
    at(if size == none { 9pt } else { size })
  })
  pagebreak()
}
#outline(title: report.labels.contents, depth: if is-annex { 1 } else { 2 }, indent: 1.2em)
#pagebreak()
#draw(report.body)
