package mqtt

import "fmt"

// reasons puts each reason code that means failure into words (MQTT 5, 2.4).
var reasons = map[byte]string{
	0x80: "it gives no reason",
	0x81: "malformed packet",
	0x82: "protocol error",
	0x83: "a rule of its own forbids it",
	0x84: "it does not speak MQTT 5",
	0x85: "it does not take this client_id",
	0x86: "bad user name or password",
	0x87: "not Authorized", // spelt as the 3.1.1 client does, so that a script can match either
	0x88: "server unavailable",
	0x89: "server busy",
	0x8A: "this client is banned",
	0x8B: "server shutting down",
	0x8C: "it wants another way of logging in",
	0x8D: "keep-alive timeout",
	0x8E: "another client has the same client_id",
	0x8F: "it does not take this topic filter",
	0x90: "it does not take this topic name",
	0x91: "packet identifier in use",
	0x92: "packet identifier not found",
	0x93: "too many messages at once",
	0x94: "invalid topic alias",
	0x95: "too large",
	0x96: "message rate too high",
	0x97: "quota exceeded",
	0x98: "its administrator ended it",
	0x99: "invalid payload format",
	0x9A: "retained messages are not supported, and this sink needs them",
	0x9B: "QoS 1 is not supported, and this sink needs it",
	0x9C: "use another server for now",
	0x9D: "the server has moved",
	0x9E: "shared subscriptions are not supported",
	0x9F: "connection rate exceeded",
	0xA0: "the connection has lasted as long as it allows",
	0xA1: "subscription identifiers are not supported",
	0xA2: "wildcard subscriptions are not supported",
}

func reasonOf(code byte) string {
	if words, known := reasons[code]; known {
		return words
	}
	return fmt.Sprintf("MQTT reason code 0x%02X", code)
}
