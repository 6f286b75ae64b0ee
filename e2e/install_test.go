//go:build linux

package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/shorewatch/shorewatch/internal/app/demo"
	"github.com/shorewatch/shorewatch/internal/sim"
	"github.com/shorewatch/shorewatch/internal/testkit"
)

func checkMainJob(t *testing.T, program, config string) {
	s := newStation(t, program, config).up()
	s.send(beacon(mob))
	awaitText(t, s.Output.String, `"type":"incident.opened"`)
	_, console := s.request("GET", "/", "")
	contains(t, console, "Not for navigation")
}

// exampleSinks is an example configuration without its input, whose port may be taken here.
func exampleSinks(path string) string {
	return regexp.MustCompile(`(?m)^  - \{name: udp.*$`).ReplaceAllString(string(testkit.Must(os.ReadFile(path))), "")
}

func TestGoInstallFromAFreshClone(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(testkit.Root(".git")); err != nil {
		testkit.Missing(t, "a git checkout")
	}
	clone, bin := t.TempDir(), t.TempDir()
	run(t, 0, testkit.Program(t, "git"), "clone", "--quiet", testkit.Root(), clone)
	run(t, 0, "env", "GOBIN="+bin, "go", "-C", clone, "install", "./cmd/shorewatch")
	config := exampleSinks(clone + "/configs/shorewatch.yml")
	testkit.Check(t, os.RemoveAll(clone))
	checkMainJob(t, bin+"/shorewatch", config)
}

func TestThePackages(t *testing.T) {
	dpkg, analyze := testkit.Program(t, "dpkg-deb"), testkit.Program(t, "systemd-analyze")
	emulators := map[string][]string{"arm64": {testkit.Program(t, "qemu-aarch64-static")}, "armhf": {testkit.Program(t, "qemu-arm-static"), "-cpu", "arm1176"}}
	testkit.Program(t, "nfpm")
	dist := t.TempDir()
	run(t, 0, "env", "VERSION=1.2.3", testkit.Root("deploy", "build.sh"), dist)
	var text string
	for second := range 70 {
		now := time.Date(2040, 1, 5, 12, 0, second, 0, time.UTC) // past what 32 bits of seconds hold
		text += sim.Tag("north", now) + strings.Join(demo.Scenario(second, now), "")
	}
	log := testkit.Write(t, dist, "log.nmea", text)

	for _, arch := range []string{"amd64", "arm64", "armhf"} {
		root, deb := filepath.Join(dist, arch), fmt.Sprintf("%s/shorewatch_1.2.3_%s.deb", dist, arch)
		run(t, 0, dpkg, "--raw-extract", deb, root)
		contains(t, run(t, 0, dpkg, "--field", deb), "Architecture: "+arch, "Version: 1.2.3")
		contains(t, run(t, 0, dpkg, "--info", deb, "conffiles"), "/etc/shorewatch/shorewatch.yml")
		contains(t, run(t, 0, dpkg, "--contents", deb), "bash-completion/completions/shorewatch", "root/shorewatch", "doc/shorewatch/docs/reference/sinks.md")
		program := root + "/usr/bin/shorewatch"
		file := testkit.Must(elf.Open(program))
		defer file.Close()
		if file.Section(".interp") != nil {
			t.Errorf("the %s binary is not static", arch)
		}
		if arch == runtime.GOARCH {
			checkMainJob(t, program, exampleSinks(root+"/etc/shorewatch/shorewatch.yml"))
			unit := strings.ReplaceAll(string(testkit.Must(os.ReadFile(root+"/lib/systemd/system/shorewatch.service"))), "/usr/bin/shorewatch", program)
			path := testkit.Write(t, dist, "shorewatch.service", unit)
			if complaints := run(t, 0, analyze, "verify", path); strings.Contains(complaints, "shorewatch.service") {
				t.Error(complaints)
			}
			run(t, 0, analyze, "security", "--offline=true", "--threshold=30", path)
		} else if emulator := emulators[arch]; emulator != nil {
			for _, args := range [][]string{{"decode", log}, {"decode", "--incidents", log}} {
				if got, want := run(t, 0, emulator[0], slices.Concat(emulator[1:], []string{program}, args)...), run(t, 0, plainBinary(), args...); got != want {
					t.Errorf("%s %v: %s", arch, args, cmp.Diff(want, got))
				}
			}
		}
	}
}
