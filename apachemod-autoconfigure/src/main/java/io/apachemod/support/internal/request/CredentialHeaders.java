package io.apachemod.support.internal.request;

import java.util.List;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;

/** The request headers that say who is asking. */
public final class CredentialHeaders {

	/** Those besides {@code Authorization}. */
	public static final Setting<List<String>> HEADERS = Setting
		.words("cache.credential-headers", "X-API-Key", "API-Key", "ApiKey", "X-ApiKey", "X-API-Token", "API-Token",
				"X-Auth-Key", "X-Auth-Token", "Auth-Token", "X-Access-Key", "X-Access-Token", "Access-Token", "X-Token",
				"X-Session-Token", "Session", "X-Authorization", "Private-Token", "X-Forwarded-Access-Token",
				"X-Forwarded-User", "X-Forwarded-Email", "X-Auth-Request-User", "X-Auth-Request-Email", "X-Remote-User",
				"Remote-User", "X-Amzn-Oidc-Data", "X-Goog-IAP-JWT-Assertion", "Cf-Access-Jwt-Assertion",
				"X-Amz-Security-Token", "X-Goog-Api-Key", "Ocp-Apim-Subscription-Key")
		.directive("CacheCredentialHeaders")
		.help("Request headers that make a request a user's, as Authorization always does; or None.");

	private CredentialHeaders() {
	}

	/** Tells whether there are credentials among a request's headers. */
	public static boolean areIn(HttpHeaders headers, Config config) {
		for (String name : config.get(HEADERS)) {
			if (headers.containsHeader(name) && !name.equalsIgnoreCase("None")) {
				return true;
			}
		}
		return headers.containsHeader(HttpHeaders.AUTHORIZATION);
	}

}
