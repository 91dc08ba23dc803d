package io.apachemod.support.internal.httpd;

import java.util.Locale;
import java.util.Set;

import io.apachemod.config.Directive;

/** The request's variables on which httpd itself acts. */
public final class SpecialVariables {

	private static final Set<String> WITHOUT_EFFECT = Set.of("downgrade-1.0", "force-response-1.0",
			"suppress-error-charset", "filter-errordocs", "proxy-sendextracrlf", "proxy-interim-response",
			"proxy-initial-not-pooled", "proxy-nohalfclose", "proxy-prefetch-nonblocking", "proxy-100-continue",
			"proxy-fcgi-pathinfo", "proxy-scgi-pathinfo", "ssl-unclean-shutdown", "ssl-accurate-shutdown",
			"ap_trust_cgilike_cl");

	private SpecialVariables() {
	}

	/**
	 * Says in the start-up message if a line sets one in vain.
	 * @param phase when the line takes effect
	 */
	public static void check(String name, Phase phase, Directive line) {
		String variable = name.toLowerCase(Locale.ROOT);
		if (WITHOUT_EFFECT.contains(variable)) {
			line.context().skip("the variable " + variable);
		}
		else if (variable.equals("force-proxy-request-1.0")) {
			line.context().skip("the version in " + variable + " (it only sets proxy-sendcl and proxy-nokeepalive)");
		}
		else if (variable.equals("no-proxy") && phase != Phase.BEFORE_MAPPING) {
			line.context()
				.skip("no-proxy at " + line.context().place()
						+ " (as in httpd, it comes too late; use SetEnvIf outside any section, or ProxyPass /path !)");
		}
		else if (variable.equals("prefer-language") && phase == Phase.FIXUPS) {
			line.context()
				.skip("prefer-language at " + line.context().place()
						+ " (as in httpd, it comes too late; use SetEnvIf)");
		}
	}

	/** When a variable is set. */
	public enum Phase {

		/** In post_read_request or translate_name. */
		BEFORE_MAPPING,

		/** In header_parser. */
		HEADER_PARSER,

		/** In fixups. */
		FIXUPS

	}

}
