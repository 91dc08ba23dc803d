package io.apachemod.support.internal.request;

import io.apachemod.config.Config;
import io.apachemod.config.CoreSettings;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.request.Request;

/**
 * Tells an application that stands in for httpd, and so gets httpd's defaults, from one
 * that only has the starter.
 */
public final class HttpdDefaults {

	private HttpdDefaults() {
	}

	/** Tells whether a request's server has a document root or a file of directives. */
	public static boolean holdFor(Request request) {
		Config config = request.server().config();
		return config.get(CoreSettings.DOCUMENT_ROOT).isPresent() || !config.get(Declarations.CONFIG_FILE).isBlank();
	}

}
