package alert_test

import (
	"testing"
	"time"
)

func TestAnotherHubsActionCoversNoEmergencyThatItMissed(t *testing.T) {
	first, other := beaconSays("MOB ACTIVE A01"), beaconSays("MOB ACTIVE B02")
	for name, c := range map[string]struct {
		theirs, ours story
		fits         bool
	}{
		"both heard all":              {story{alertOf(adrift, here), alertOf(sinking, here)}, story{alertOf(adrift, here), alertOf(sinking, here)}, true},
		"we missed the first alarm":   {story{alertOf(adrift, here), alertOf(sinking, here)}, story{alertOf(sinking, here)}, true},
		"one centre's relay":          {story{bareRelay(fire, coast)}, story{bareRelay(fire, coast)}, true},
		"they missed only a test":     {story{active}, story{beaconSays("MOB TEST"), active}, true},
		"a test, and a return":        {story{active}, story{beaconSays("MOB TEST"), active, off, active}, false},
		"both had the test":           {story{beaconSays("MOB TEST"), active}, story{beaconSays("MOB TEST"), active, off, active}, false},
		"they missed a nature":        {story{alertOf(adrift, here)}, story{alertOf(adrift, here), alertOf(sinking, here)}, false},
		"they missed a return":        {story{active}, story{active, off, active}, false},
		"each heard another nature":   {story{alertOf(adrift, here)}, story{alertOf(sinking, here)}, false},
		"each heard other words":      {story{shipSays("SOS")}, story{shipSays("SINKING")}, false},
		"each heard another device":   {story{first}, story{other}, false},
		"each heard another centre":   {story{bareRelay(fire, coast)}, story{bareRelay(fire, otherCoast)}, false},
		"each heard another twin":     {story{call(placeholder, fire, here).Alert()}, story{call(placeholder, fire, far).Alert()}, false},
		"ours began after their last": {story{bareRelay(fire, coast)}, story{2 * time.Hour, bareRelay(fire, coast)}, false},
	} {
		theirs, ours := newWatch(t).play(c.theirs...), newWatch(t).play(c.ours...)
		seen := theirs.incident(0)
		if _, found := ours.Counterpart(new(seen.Outline()), noon.Add(3*time.Hour), false); found != c.fits {
			t.Errorf("%s: found is %t", name, found)
		}
	}
}
