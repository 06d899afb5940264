// Lays out the blocks of content.json. Strings are only ever placed, never evaluated.
#let data = json("content.json")
#let accent = rgb("#004488")
#let faint = rgb("#666666")
#let sans = "DejaVu Sans"

#set document(title: data.title, date: none)
#set page(
  width: 210mm,
  height: if data.single { auto } else { 297mm },
  margin: (x: 20mm, top: 18mm, bottom: if data.single { 14mm } else { 20mm }),
  footer: if not data.single {
    context text(8pt, faint, grid(
      columns: (1fr, auto),
      gutter: 1em,
      box(height: 1em, clip: true, data.title),
      counter(page).display("1 of 1", both: true),
    ))
  },
)
#set text(font: ("Libertinus Serif", sans), size: 10pt, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set heading(numbering: if not data.single { "1.1" })
#show heading: set text(font: sans, fill: accent)
#show heading.where(level: 1): set text(12pt)
#show heading.where(level: 2): set text(10pt)
#show heading.where(level: 3): set text(9pt)
#show heading: set block(above: 1.4em, below: 0.7em)
#show figure.caption: it => align(left, text(9pt, it))
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): set block(breakable: true)
#show figure.caption: set block(sticky: true)
#show raw: set text(font: "DejaVu Sans Mono", size: 7.5pt)

// The terms that first appear in a block are defined at the foot of its page.
#set footnote(numbering: _ => [])
#set footnote.entry(gap: 0.35em, clearance: 0.7em)
#show footnote.entry: it => text(8pt, luma(70), par(leading: 0.35em, it.note.body))
#let defined(b) = if b.terms.len() > 0 { footnote(b.terms.map(((name, meaning)) => [*#name.* #meaning]).join(" ")) }
#let said(b) = [#if b.lead != "" [#strong(b.lead) ]#b.text#defined(b)]

// Words that run from right to left are closed by a left-to-right mark. Without it they would draw in what follows,
// and "1,000 UNIT: 80%" would be set as "1,000 80 :TINU%".
#let leftward = "\p{Arabic}\p{Hebrew}\p{Syriac}\p{Thaana}"
#let leftward-words = regex("[" + leftward + "]( ?[" + leftward + "\p{M}\d\u{200b}-\u{200d}]|[.,/-]\d)*")

#let panel(colour, fill, body) = block(
  width: 100%, inset: (x: 9pt, y: 7pt), above: 0.7em, below: 0.7em, fill: fill, stroke: (left: 2.5pt + colour), body,
)

#let sheet(b) = {
  let count = b.headers.len()
  show: block.with(breakable: b.rows.len() > 16, above: 1.2em, below: 1.2em)
  figure(
    text(font: sans, size: 7.5pt, table(
      columns: range(count).map(x => if x in b.words { b.widths.at(x) * 1fr } else { auto }),
      align: (x, y) => (if x in b.words { left } else { right }) + (if y == 0 { bottom } else { horizon }),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(205) }, top: if y == 0 { 0.6pt }),
      inset: (x, y) => (left: if x > 0 and x in b.words { 9pt } else { 4pt }, right: 4pt, y: 3.5pt),
      fill: (x, y) => if y > 0 and b.shades.at(y - 1).at(x) != none {
        gradient.linear(rgb("#f6c79a"), white, rgb("#b5d5ee")).sample(b.shades.at(y - 1).at(x) * 100%)
      },
      table.header(..b.headers.map(strong)),
      ..b.rows.enumerate().map(((y, row)) => row.map(cell => if y == b.bold { strong(cell) } else { cell })).flatten(),
    )),
    kind: table,
    caption: said(b),
  )
}

#text(font: sans, size: 17pt, weight: "bold", fill: accent, data.title)
#v(-0.6em)
#text(faint, data.subtitle)

#for b in data.blocks {
  show leftward-words: it => if b.type == "code" { it } else [#it\u{200e}]
  if b.type == "heading" {
    if b.new_page { pagebreak(weak: true) }
    heading(level: b.level, b.text)
  }
  if b.type == "text" { par(said(b)) }
  if b.type == "note" { par(text(9pt, faint, said(b))) }
  if b.type == "list" { list(..b.items.slice(0, -1), [#b.items.last()#defined(b)]) }
  if b.type == "advice" {
    panel(accent, rgb("#e9f1f9"), {
      par(text(12pt, weight: if b.lead.len() < 260 { "bold" } else { "regular" }, b.lead) + defined(b))
      if b.text != "" { par(b.text) }
    })
  }
  if b.type == "warning" {
    panel(rgb("#d55e00"), rgb("#fdf1e6"), {
      set text(if b.items.len() > 4 { 8pt } else { 9pt })
      set par(leading: 0.45em, spacing: 0.6em)
      if b.items.len() == 1 [*Warning.* #b.items.first()#defined(b)] else [*Warnings*#defined(b) #list(..b.items)]
    })
  }
  if b.type == "code" { block(width: 100%, inset: 7pt, breakable: false, fill: luma(246), raw(b.text, block: true)) }
  if b.type == "figure" { block(above: 1.2em, below: 1.2em, figure(image(b.file, width: 100%), caption: said(b))) }
  if b.type == "attachment" { pdf.attach(b.file, bytes(b.text), mime-type: "application/toml") }
  if b.type == "table" { sheet(b) }
  if b.type == "contents" {
    context if here().page() == 1 { colbreak() }
    block(above: 1.4em, breakable: false, outline(depth: 1))
  }
}
