package io.apachemod.support.internal.net;

/** The port of a URL that names none. */
public final class DefaultPorts {

	private DefaultPorts() {
	}

	/** Returns the port of a scheme in lower case, and that of http for any other. */
	public static int of(String scheme) {
		return switch (scheme) {
			case "https", "wss", "h2" -> 443;
			case "ajp" -> 8009;
			default -> 80;
		};
	}

	/** Returns what follows the host in a URL: nothing for the scheme's own port. */
	public static String suffix(String scheme, int port) {
		return (port == of(scheme)) ? "" : ":" + port;
	}

}
