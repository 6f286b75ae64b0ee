// Package simulation plays made-up days at the real daemon, in fake time, and has a judge hold it to its promises.
//
// A seed makes a story: a configuration, and steps such as a casualty's calls, an outage or somebody's answer.
// Any step can be left out, which is how a story that fails is cut down to the few steps that matter.
//
//	go test ./e2e/simulation              the fixed seeds
//	go test ./e2e/simulation -seeds 500   more
//	go test ./e2e/simulation -seed 17 -v  one story, with all that people saw
package simulation
