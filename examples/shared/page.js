import { readFileSync } from 'node:fs'

class Markup {
  constructor(text) {
    this.text = text
  }
}

const STYLE = new Markup(readFileSync(new URL('style.css', import.meta.url), 'utf8'))

/** A template whose values stay text, unless they come from `html` themselves. */
export function html(parts, ...values) {
  return new Markup(String.raw({ raw: parts }, ...values.map(render)))
}

function render(value) {
  if (value instanceof Markup) return value.text
  if (Array.isArray(value)) return value.map(render).join('')
  return String(value ?? '').replaceAll(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function page(site, content, corner) {
  return html`<!doctype html>
    <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${site.name}</title>
      <link rel="icon" href="data:,">
      <style>:root { --accent: ${site.color} } ${STYLE}</style>
      <header><a href="/">${site.name}</a>${corner}</header>
      <main>${content}</main>
    </html>`.text
}

export function button(label, action) {
  return html`<form method="post" action="${action}"><button class="quiet">${label}</button></form>`
}
