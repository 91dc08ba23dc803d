package io.apachemod.mod.cache;

import reactor.core.publisher.Mono;

/**
 * The bean that removes responses from the cache. Not for implementing.
 */
public interface CachePurger {

	/**
	 * Removes what a purge matches from every store, or makes it stale if the purge is
	 * {@link Purge#soft() soft}. A response that was being made when this is subscribed
	 * to is not stored afterwards.
	 * @return completes when no store has a match, or a fresh one. It fails if a store is
	 * away; that store is then purged before this instance uses it again
	 */
	Mono<Void> purge(Purge purge);

}
