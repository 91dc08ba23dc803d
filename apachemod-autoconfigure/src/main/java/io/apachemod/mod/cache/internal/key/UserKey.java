package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.apachemod.support.internal.request.AuthenticatedUser;

/**
 * What keeps one user's entries from all others. It shows no name.
 *
 * @param digest of all that is known of the user
 * @param tags one for each name, by which the entries are purged
 */
public record UserKey(String digest, List<String> tags) {

	/** A comma parts the tags of a response, so none of those begins like this. */
	private static final String TAG = "user,";

	private static final String MAPPING = "\nuser ";

	public static UserKey of(AuthenticatedUser user) {
		StringBuilder traits = new StringBuilder();
		user.traits().forEach((trait) -> traits.append(trait.length()).append(':').append(trait));
		return new UserKey(CacheKeys.digest(traits.toString()), user.names().stream().map(UserKey::tagOf).toList());
	}

	public static String tagOf(String name) {
		return TAG + CacheKeys.digest(name);
	}

	/**
	 * Returns the tag of the user that an entry is for, or {@code null} if it is shared.
	 */
	public static @Nullable String ownerIn(Set<String> tags) {
		String owner = null;
		for (String tag : tags) {
			if (tag.startsWith(TAG) && (owner == null || tag.compareTo(owner) < 0)) {
				owner = tag;
			}
		}
		return owner;
	}

	/** Returns the key of the user's entries for what others find under a key. */
	public String key(String shared) {
		return CacheKeys.withPart(shared, ":user", this.digest);
	}

	/**
	 * Returns a mapping that no other request has. So the entry fits nobody else even in
	 * an instance that knows nothing of users, however that may have come by it.
	 */
	public String mapping(String shared) {
		return shared + MAPPING + this.digest;
	}

	static boolean isUsers(String mapping) {
		return mapping.contains(MAPPING);
	}

}
