package secure

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// login checks the files that it will read. The client's callbacks for a token and a
// password cannot fail, so a file that goes missing later sends none, and refusal says why.
func (c *natsClient) login() (options []nats.Option, err error) {
	if c.token.given() {
		options = append(options, nats.TokenHandler(func() string {
			token, _ := c.token.read()
			return token
		}))
	}
	if c.User != "" {
		options = append(options, nats.UserInfoHandler(func() (user, password string) {
			password, _ = c.password.read()
			return c.User, password
		}))
	}
	if c.Credentials != "" {
		if _, err := c.jwt(); err != nil {
			return nil, err
		}
		options = append(options, nats.UserJWT(c.jwt, c.signAsUser))
	}
	if c.NKeyFile != "" {
		pair, public, err := readSeed("nats.nkey_file", c.NKeyFile)
		if err != nil {
			return nil, err
		}
		options = append(options, nats.Nkey(public, pair.Sign))
	}
	return options, cmp.Or(c.token.check(), c.password.check())
}

// jwt refuses a file that holds only a seed, which the client would send to the server whole.
func (c *natsClient) jwt() (string, error) {
	text, err := readFile("nats.credentials", c.Credentials)
	if err != nil {
		return "", err
	}
	jwt, err := nkeys.ParseDecoratedJWT(text)
	if _, seedErr := nkeys.ParseDecoratedUserNKey(text); err != nil || seedErr != nil || !strings.HasPrefix(jwt, "eyJ") || strings.Contains(jwt, "\n") {
		return "", Mismatch("the file that nats.credentials names lacks a user's JWT or seed: give a .creds file, or a seed alone as nats.nkey_file")
	}
	return jwt, nil
}

func (c *natsClient) signAsUser(nonce []byte) ([]byte, error) {
	pair, _, err := readSeed("nats.credentials", c.Credentials)
	if err != nil {
		return nil, err
	}
	defer pair.Wipe()
	return pair.Sign(nonce)
}

func readSeed(key, path string) (pair nkeys.KeyPair, public string, err error) {
	text, err := readFile(key, path)
	if err != nil {
		return nil, "", err
	}
	if pair, err = nkeys.ParseDecoratedUserNKey(bytes.TrimSpace(text)); err != nil {
		return nil, "", mismatchf("the file that %s names holds no user's seed, which starts with SU", key)
	}
	public, err = pair.PublicKey()
	return pair, public, err
}

// refusal explains "authorization violation", which is all that a server says.
func (c *natsClient) refusal() error {
	switch err := cmp.Or(c.token.check(), c.password.check()); {
	case err != nil:
		return err
	case c.User != "":
		return mismatchf("it refused the user name or password: check nats.user and %s", c.password.source())
	case c.token.given():
		return mismatchf("it refused the token: check %s", c.token.source())
	case c.Credentials != "":
		return Mismatch("it refused the credentials: check that nats.credentials is in date, and of an account that the server knows")
	case c.NKeyFile != "":
		return Mismatch("it refused the NKey: check that the server lists the public key of nats.nkey_file")
	case strings.Contains(c.URL, "@"):
		return Mismatch("it refused the password or token: check the one in nats.url")
	}
	return Mismatch("it requires a login: set nats.credentials, nats.nkey_file, nats.token_file, or nats.user and nats.password_file")
}
