// Preloaded into a child process, whose parent can then move its clock by a message.
const realNow = Date.now
let offset = 0

Date.now = () => realNow() + offset

process.on('message', (milliseconds) => {
  offset += milliseconds
  process.send('moved')
})
process.on('disconnect', () => process.exit())
