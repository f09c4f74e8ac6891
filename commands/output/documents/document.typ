// Draws what layout.py gives it. Every string arrives as JSON, so none is read as markup.
#let data = json(bytes(sys.inputs.document))
#let ink = rgb("#1f4e79")
#let grey = rgb("#5b6570")
#let rule = rgb("#d9dee3")
#let side = 0.8in
#let body-width = 8.5in - 2 * side
#let least-padding = 4pt
#let row-padding = 3.8pt

#set document(title: data.title + ": " + data.subject, date: none)
#set text(font: "Libertinus Serif", size: 10.5pt, hyphenate: false, ligatures: false)
#show heading.where(level: 1): set text(size: 17pt, fill: ink, weight: "semibold")
#show heading.where(level: 2): set text(size: 12pt, fill: ink, weight: "semibold")
#show heading.where(level: 2): set block(above: 17pt, below: 7pt)

#let whole-or(word, pieces) = box(layout(place => {
  if measure(word).width <= place.width { word } else { pieces.join() }
}))

// A word that is wider than its place breaks between boxes, which add nothing to copied text.
// It breaks before its punctuation if that is enough.
#let fitted(string) = if string.len() < 18 { string } else {
  let by-letters(part) = whole-or(part, part.clusters().chunks(6).map(letters => box(letters.join())))
  let by-parts(word) = whole-or(word, word.matches(regex(".[^-@./_]*")).map(part => by-letters(part.text)))
  let words = string.matches(regex("\S+|\s+")).map(found => found.text)
  words.map(word => if word.len() < 18 or word.trim() == "" { word } else { by-parts(word) }).join()
}

#let clipped(string) = {
  let letters = string.clusters()
  if letters.len() > 50 { letters.slice(0, 48).join() + "…" } else { string }
}

// Text size and column widths that fit the page. Headings wrap first, then text shrinks.
// `line` is the height of the cells, if each of them is one line that fits its column.
#let fit(columns) = {
  let sizes(strings, size) = strings.map(string => measure(text(size: size, weight: "bold", string)))
  let width(sizes) = calc.max(0pt, ..sizes.map(size => size.width)) + 0.5pt
  let cells = columns.map(column => sizes(column.samples, 10pt))
  let widths(heading-parts) = columns.zip(cells).map(((column, cells)) => calc.max(
    width(sizes(heading-parts(column.label), 9pt)),
    if column.wrap { calc.min(width(cells), 1.6in) } else { width(cells) },
  ))
  let room = body-width - 2 * least-padding * columns.len()
  let needed = widths(label => (label,))
  if needed.sum() > room { needed = widths(label => label.split(" ")) }
  let scale = calc.min(1, room / needed.sum())
  let spare = (room - scale * needed.sum()) / columns.len()
  // Free text gets what is left once the other columns have some air.
  let free = range(columns.len()).filter(at => columns.at(at).wrap)
  let extra = if free != () { calc.min(spare / 2, 12pt) } else { spare }
  let inside = needed.map(need => scale * need + extra)
  let left-over = room - inside.sum() + free.map(at => inside.at(at)).sum(default: 0pt)
  for at in free { inside.at(at) = left-over / free.len() }
  let tallest = sizes(("X",), 10pt).first().height
  let fits((cells, room)) = cells.all(size => scale * size.width <= room and size.height <= tallest)
  (
    scale: scale,
    widths: inside.map(width => width + 2 * least-padding),
    line: if cells.zip(inside).all(fits) { measure(text(size: scale * 10pt, "X")).height },
  )
}

#let draw-row(row, columns) = {
  let cells = row.cells.zip(columns).map(((string, column)) => {
    let body = if column.wrap { fitted(string) } else { string }
    if row.style == "total" { strong(body) }
    else if row.style == "quiet" { text(fill: grey, emph(body)) }
    else { body }
  })
  let rule-above = if row.style == "total" { (table.hline(stroke: 0.7pt + ink),) } else { () }
  (..rule-above, table.cell(colspan: row.span, cells.first()), ..cells.slice(row.span))
}

#let draw-grid(item) = {
  if item.title != "" { heading(level: 2, fitted(item.title)) }
  if item.note != "" { block(sticky: true, below: 7pt, text(size: 9pt, fill: grey, item.note)) }
  let (scale, widths, line) = fit(item.columns)
  // A row of a known height is laid out once, and any other twice.
  let (heights, cells) = ((auto,), ())
  for row in item.rows {
    let is-plain = line != none and row.span == 1 and row.style == ""
    heights.push(if is-plain { line + 2 * row-padding } else { auto })
    cells += if is-plain { row.cells } else { draw-row(row, item.columns) }
  }
  set text(size: scale * 10pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: widths,
    rows: heights,
    align: item.columns.map(column => if column.figures { right } else { left }),
    inset: (x: least-padding, y: row-padding),
    stroke: (top: 0.3pt + rule, rest: none),
    table.header(
      ..item.columns.map(column => table.cell(
        align: bottom,
        stroke: (top: none),
        text(size: scale * 9pt, fill: grey, weight: "semibold", column.label),
      )),
      table.hline(stroke: 0.7pt + ink),
    ),
    ..cells,
  )
}

#let draw-figures(item) = {
  let longest = calc.max(..item.figures.map(figure => figure.text.len()))
  grid(
    columns: item.figures.map(_ => 1fr),
    column-gutter: 6pt,
    inset: 8pt,
    fill: rgb("#eef3f8"),
    ..item.figures.map(figure => stack(
      spacing: 7pt,
      text(size: 9pt, fill: grey, figure.label),
      text(size: calc.min(15pt, 215pt / calc.max(1, longest)), fill: ink, weight: "semibold", figure.text),
    )),
  )
}

#let draw-panels(item) = block(above: 16pt, below: 16pt, grid(
  columns: item.panels.map(_ => 1fr),
  column-gutter: 14pt,
  ..item.panels.map(panel => {
    set par(leading: 0.5em)
    block(below: 7pt, text(size: 12pt, fill: ink, weight: "semibold", panel.label))
    panel.lines.map(fitted).join(linebreak())
  }),
))

// Shrinks what would not fit in a page's height.
#let on-one-page(body, room) = {
  let whole = block(width: body-width, breakable: false, body)
  let height = measure(whole).height
  if height <= room { whole } else { align(center, scale(room / height * 100%, reflow: true, align(left, whole))) }
}

#let draw(item) = {
  if item.kind == "grid" { draw-grid(item) }
  else if item.kind == "figures" { draw-figures(item) }
  else if item.kind == "panels" { draw-panels(item) }
  else if item.kind == "chart" {
    heading(level: 2, item.title)
    image(bytes(item.svg), format: "svg", width: 100%, alt: item.title)
  } else { block(above: 12pt, text(size: 9.5pt, fill: grey, item.text)) }
}

#let foot = text(size: 8pt, fill: grey, data.foot.join(linebreak(), default: ""))

#context {
  let foot-height = measure(block(width: body-width - 0.9in, foot)).height
  // A foot too long for the margin closes the document instead.
  let in-margin = foot-height < 1.2in
  let bottom = 0.65in + if in-margin { foot-height } else { 0pt }
  set page(
    paper: "us-letter",
    margin: (x: side, top: 0.9in, bottom: bottom),
    header: context if here().page() > 1 {
      let titles = heading.where(level: 1)
      let begun = query(titles.before(here())).len()
      let next = query(titles).at(begun, default: none)
      let fresh = next != none and next.location().page() == here().page()
      let part = if fresh or begun == 0 { data.title } else {
        clipped(data.sections.filter(section => section.title != "").at(begun - 1).title) + ", continued"
      }
      text(size: 8pt, fill: grey, grid(
        columns: (1fr, 1fr), align: (left, right), column-gutter: 12pt, clipped(data.subject), part,
      ))
    },
    footer-descent: 14pt,
    footer: {
      set text(size: 8pt, fill: grey)
      grid(
        columns: (1fr, 0.9in),
        align: (left, right),
        inset: (top: 5pt),
        stroke: (top: 0.3pt + rule),
        if in-margin { foot },
        context [Page #here().page() of #counter(page).final().first()],
      )
    },
  )
  let size = if data.subject.len() > 60 { 14pt } else { 23pt }
  let head = {
    block(below: 10pt, text(size: 10pt, fill: grey, tracking: 0.8pt, upper(data.title)))
    block(below: 10pt, text(size: size, fill: ink, weight: "semibold", fitted(data.subject)))
    block(below: 15pt, fitted(data.subtitle))
  }
  for (index, section) in data.sections.enumerate() {
    if index > 0 { pagebreak() }
    let body = {
      if index == 0 { head }
      if section.title != "" { heading(level: 1, fitted(section.title)) }
      for item in section.blocks { draw(item) }
    }
    if section.one_page { on-one-page(body, 10in - bottom) } else { body }
  }
  if not in-margin { block(above: 14pt, foot) }
}
