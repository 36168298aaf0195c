/** It only adds comfort: without it, a button shows the fields of the chosen server and flow. */
export const SCRIPT = `
const form = document.getElementById('run')
form?.addEventListener('change', ({ target }) => {
  const { server, client, flow } = form.elements
  if (target === client) {
    const usable = client.selectedOptions[0].dataset.flows.split(' ')
    if (usable[0] && !usable.includes(flow.value)) flow.value = usable[0]
  }
  const { scopes } = flow.selectedOptions[0].dataset
  const { keys } = client.selectedOptions[0].dataset
  const chosen = ['fields ' + flow.value, 'scopes ' + server.value + ' ' + scopes, 'keys ' + keys]
  for (const group of form.querySelectorAll('[data-group]')) {
    group.hidden = group.disabled = !chosen.includes(group.dataset.group)
  }
})

for (const button of navigator.clipboard ? document.querySelectorAll('.copy') : []) {
  button.hidden = false
  button.addEventListener('click', async () => {
    const text = button.closest('figure').querySelector('pre').textContent
    const label = button.firstChild
    label.data = await navigator.clipboard.writeText(text).then(() => 'Copied', () => 'Not copied')
    setTimeout(() => { label.data = 'Copy' }, 2000)
  })
}
`
