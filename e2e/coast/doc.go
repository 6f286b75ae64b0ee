// Package coast tests stations and hubs together, in fake time: the real daemon and the real NATS server, on a network in memory.
package coast
