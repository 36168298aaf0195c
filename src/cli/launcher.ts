#!/usr/bin/env node
import { runCommandScript } from './command-script.ts'

runCommandScript(import.meta.url)
