package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;
import io.apachemod.support.internal.url.QueryUse;
import io.apachemod.support.internal.url.ShownUrl;

/**
 * One request's URL under its {@link UrlShape}: what the key has of it, and so all that
 * the maker of a shared response may see.
 */
public final class ShapedUrl implements ShownUrl {

	/** What the rules have made of the URL is not the shape's to take away. */
	private final Set<String> clientsPairs;

	private final UrlShape shape;

	private final String sent;

	private final boolean dropped;

	public ShapedUrl(Request request, KeyPolicy policy) {
		this.sent = request.unparsedUri();
		this.dropped = QueryUse.isDroppedUnread(request);
		this.shape = this.dropped ? policy.shape().withoutQuery() : policy.shape();
		this.clientsPairs = (this.dropped || this.shape.isWhole()) ? Set.of()
				: UrlShape.pairsOf(sentQuery()).map(UrlShape::decode).collect(Collectors.toSet());
	}

	private String sentQuery() {
		return this.sent.contains("?") ? this.sent.substring(this.sent.indexOf('?') + 1) : "";
	}

	public UrlShape shape() {
		return this.shape;
	}

	/** Tells whether a rule has dropped the query. */
	public boolean isDropped() {
		return this.dropped;
	}

	/** Tells whether the client has sent anything that the key leaves out. */
	public boolean hidesAnything() {
		return !this.shape.target(this.sent).equals(this.sent);
	}

	/**
	 * Tells whether the key leaves out what nobody has named as being of no account, and
	 * so a handler may need.
	 */
	public boolean mayHideWhatIsNeeded() {
		return this.dropped ? !path(this.sent).equals(this.sent) : this.shape.takesUnnamedFrom(this.sent);
	}

	/** Returns a URL with those of the client's ignored parameters that it lacks. */
	public String withIgnored(String url) {
		String[] whole = url.split("#", 2);
		String[] parts = whole[0].split("\\?", 2);
		List<String> own = (parts.length == 2 && !parts[1].isEmpty()) ? UrlShape.pairsOf(parts[1]).toList() : List.of();
		Set<String> names = own.stream().map(UrlShape::nameOf).collect(Collectors.toSet());
		List<String> added = this.shape.ignoredIn(sentQuery())
			.stream()
			.filter((pair) -> !names.contains(UrlShape.nameOf(pair)))
			.toList();
		return added.isEmpty() ? url : Stream.concat(own.stream(), added.stream())
			.collect(Collectors.joining("&", parts[0] + "?", (whole.length == 2) ? "#" + whole[1] : ""));
	}

	@Override
	public String path(String rawPath) {
		return this.shape.path(rawPath);
	}

	@Override
	public @Nullable String query(@Nullable String query) {
		return (query == null || this.shape.isWhole()) ? query
				: this.shape.query(query, (pair) -> this.clientsPairs.contains(UrlShape.decode(pair)));
	}

	@Override
	public String unparsedUri(String sent) {
		return this.shape.target(sent);
	}

}
