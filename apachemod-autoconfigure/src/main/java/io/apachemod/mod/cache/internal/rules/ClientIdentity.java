package io.apachemod.mod.cache.internal.rules;

/**
 * Who a request comes from, as far as the cache must care.
 *
 * @param personal whether it has credentials, a principal or a session
 * @param cookies whether it has any cookie
 */
public record ClientIdentity(boolean personal, boolean cookies) {

	public boolean isAnonymous() {
		return !this.personal && !this.cookies;
	}

}
