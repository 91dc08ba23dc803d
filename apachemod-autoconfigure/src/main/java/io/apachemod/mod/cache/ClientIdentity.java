package io.apachemod.mod.cache;

/**
 * Who a request comes from, as far as the cache must care.
 *
 * @param personal whether it has credentials, a principal or a session
 * @param cookies whether it has any cookie
 */
record ClientIdentity(boolean personal, boolean cookies) {

	boolean isAnonymous() {
		return !this.personal && !this.cookies;
	}

}
