// Any document, from its outline. Its strings are only ever shown, never evaluated.
#let doc = json(bytes(sys.inputs.document))

#let (ink, soft, rule, wash, accent) = ("#1c2630", "#55616e", "#d5dbe1", "#f3f5f7", "#005a8e").map(rgb)
#let tones = (
  good: (tint: rgb("#e0f2ec"), ink: rgb("#00583f")),
  doubtful: (tint: rgb("#fff1c2"), ink: rgb("#6b4a00")),
  bad: (tint: rgb("#fbdcd5"), ink: rgb("#9a1f0b")),
  void: (tint: ink, ink: white),
  neutral: (tint: rgb("#e8ecf0"), ink: ink),
)
#let serif = text.with(font: ("DejaVu Serif", doc.font), weight: "regular")
#let small = text.with(size: 6.8pt, fill: soft, weight: "regular")
#let sign(tone) = if tone != none { doc.signs.at(tone) + "\u{a0}" }

// A word that is wider than its place may break anywhere. Shorter words than this fit any place.
#let long-word = regex("\S{12,}")
#let breaking(body) = layout(place => {
  show long-word: word => context {
    if measure(word).width <= place.width { word } else { word.text.clusters().join(box()) }
  }
  body
})
#let wrapped(source, body) = if source != none and source.contains(long-word) { breaking(body) } else { body }
#let plain(string) = wrapped(string, string)

#let phrase(it) = {
  let body = (
    plain: text,
    strong: strong,
    emphasis: emph,
    small: small,
    code: text.with(font: ("DejaVu Sans Mono", doc.font), size: 6.8pt, fill: soft),
  ).at(it.style)(it.text)
  if it.tone != none {
    let tone = tones.at(it.tone)
    body = text(size: 7pt, fill: tone.ink, weight: "bold", sign(it.tone) + body)
    body = box(fill: tone.tint, inset: (x: 3pt), outset: (y: 2pt), radius: 2pt, body)
  }
  // A link's target may be folded away, and so not in the PDF.
  if it.link == "" { body } else {
    context {
      let targets = query(label(it.link))
      if targets == () { body } else { link(targets.first().location(), text(fill: accent, body)) }
    }
  }
}
#let words(phrases, tone: none) = wrapped(
  phrases.map(it => it.text).join(),
  sign(tone) + phrases.map(phrase).join(),
)
#let anchor(name) = if name != "" [#metadata(none)#label(name)]
#let noted(body, note) = if note == "" { body } else { stack(spacing: 4pt, body, small(plain(note))) }

#let cell(it, kind) = {
  let body = noted(words(it.words, tone: it.tone), it.note)
  let look = (:)
  if kind == "group" { (body, look) = (strong(body), (fill: wash)) }
  if kind == "remark" { (body, look) = (text(fill: soft, body), (stroke: (top: none), inset: (top: 1.5pt))) }
  if it.tone != none {
    body = text(fill: tones.at(it.tone).ink, weight: "bold", body)
    look.fill = tones.at(it.tone).tint
  }
  // Only a cell too long for a page is split between two.
  let long = it.words.map(phrase => phrase.text.len()).sum(default: 0) + it.note.len() > 600
  table.cell(colspan: it.span, align: if it.numeric { right } else { left }, breakable: long, ..look, body)
}

#let tabulated(it) = {
  set text(size: 7.5pt)
  let widths = it.columns.map(c => if c.numeric or c.weight == 0 { auto } else { c.weight * 1fr })
  let title(column) = table.cell(
    align: bottom + if column.numeric { right } else { left },
    noted(text(size: 6.8pt, fill: soft, weight: "bold", plain(column.title)), column.note),
  )
  let edge = table.hline(stroke: 0.5pt + soft)
  let rows = it.rows.map(row => {
    let cells = row.cells.map(each => cell(each, row.kind))
    if row.kind == "group" { table.header(level: 2, ..cells) } else { cells }
  })
  if it.title != "" { block(sticky: true, above: 11pt, below: 5pt, strong(plain(it.title))) }
  table(
    columns: if widths.all(width => width == auto) { widths.map(_ => 1fr) } else { widths },
    inset: (x: 5pt, y: 3.5pt),
    stroke: (x: none, y: 0.4pt + rule),
    ..if it.headed { (table.header(edge, ..it.columns.map(title), edge),) },
    ..rows.flatten(),
    edge,
  )
}

#let picture(it, ..size) = image(bytes(it.svg), format: "svg", ..size)
#let legend(entries) = small(entries
  .map(it => box(box(picture(it, height: 6pt), baseline: 0.5pt) + h(2pt) + it.label))
  .join(h(7pt, weak: true)))

#let figures(it) = for (index, row) in it.rows.enumerate() {
  let panel(chart) = stack(
    spacing: 4pt,
    text(size: 7pt, weight: "bold", plain(chart.title)),
    picture(chart, width: 100%, alt: chart.title),
    ..if chart.legend != () { (legend(chart.legend),) },
    ..if chart.caption != "" { (small(plain(chart.caption)),) },
  )
  block(breakable: false, sticky: index == 0 and it.rows.len() > 1, above: 10pt, {
    grid(columns: row.map(chart => chart.size.first() / doc.full_px * 100%), column-gutter: 1%, ..row.map(panel))
    if index == it.rows.len() - 1 and it.legend != () { block(above: 4pt, legend(it.legend)) }
  })
}

#let fields(it) = block(fill: wash, inset: 8pt, width: 100%, grid(
  columns: if it.tiles { (auto,) * it.rows.len() } else { (1fr,) * 4 },
  column-gutter: if it.tiles { 1fr } else { 9pt },
  row-gutter: 9pt,
  ..it.rows.map(field => pad(right: if it.tiles { 9pt } else { 0pt }, stack(
    spacing: 5pt,
    small(plain(field.label)),
    text(size: if not it.tiles { 8pt } else if it.rows.len() > 4 { 10.5pt } else { 13pt }, weight: "bold", words(field.words)),
  ))),
))

#let notice(it) = {
  let tone = tones.at(it.tone)
  set text(fill: tone.ink) if it.tone == "void"
  block(fill: tone.tint, stroke: (left: 3pt + tone.ink), inset: 7pt, width: 100%, words(it.words, tone: it.tone))
}

#let blank(it) = block(breakable: false, above: 12pt, grid(
  columns: (1fr,) * it.labels.len(),
  column-gutter: 18pt,
  ..it.labels.map(small),
  ..(grid.cell(stroke: (bottom: 0.4pt + soft), v(18pt)),) * (it.labels.len() * it.lines),
))

#let shown(blocks) = for it in blocks {
  if it.type == "section" {
    heading(level: it.depth, it.title.map(phrase).join())
    anchor(it.anchor)
    shown(it.blocks)
  } else if it.type == "details" {
    block(sticky: true, above: 12pt, anchor(it.anchor) + text(fill: accent, words(it.summary)))
    shown(it.blocks)
  } else if it.type == "paragraph" {
    block(if it.small { small(words(it.words)) } else { words(it.words) })
  } else {
    (table: tabulated, figures: figures, fields: fields, notice: notice, blank: blank).at(it.type)(it)
  }
}

#set document(title: doc.title, date: none)
#set text(font: doc.font, size: 8pt, fill: ink, lang: "en", ligatures: false)
#set par(leading: 0.6em, spacing: 8pt)
#set page(paper: "a4", margin: (x: 15mm, top: 15mm, bottom: 20mm), footer: context small(grid(
  columns: (1fr, auto),
  column-gutter: 12pt,
  plain(doc.footer),
  [Page #counter(page).display("1 of 1", both: true)],
)))
#show heading: it => block(
  sticky: true,
  above: if it.level == 1 { 18pt } else { 13pt },
  below: 8pt,
  width: 100%,
  ..if it.level == 1 { (stroke: (bottom: 1pt + ink), inset: (bottom: 5pt)) },
  breaking(if it.level == 1 { serif(size: 13pt, it.body) } else if it.level == 2 {
    text(size: 10pt, it.body)
  } else { text(size: 8.5pt, fill: accent, it.body) }),
)

#text(size: 7pt, fill: accent, weight: "bold", tracking: 0.1em, upper(doc.kind))
#block(above: 10pt, below: 12pt, serif(size: 17pt, plain(doc.title)))
#shown(doc.blocks)
