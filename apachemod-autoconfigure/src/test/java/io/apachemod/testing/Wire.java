package io.apachemod.testing;

/** The ways that a client reaches a test server. */
public enum Wire {

	HTTP_1_1, HTTP_2_TLS

}
