import { list } from './list.tsx'
import { request } from './request.tsx'

export const auditPages = [list, request]
