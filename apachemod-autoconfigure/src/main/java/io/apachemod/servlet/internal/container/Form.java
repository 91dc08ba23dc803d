package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.util.Collection;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.Part;

import org.springframework.util.MultiValueMap;

/**
 * The form in one request's body. A container parses only its raw stream, so this puts
 * the container's own parser, limits and exceptions on a stream that has been filtered.
 */
public interface Form {

	/**
	 * Returns the fields of an encoded or a multipart form, and none for any other body.
	 * @param queryParameters how many values the query has, which may count toward a
	 * limit
	 * @param streamTaken whether the application has asked for the body itself
	 */
	MultiValueMap<String, String> fields(int queryParameters, boolean streamTaken);

	/** Returns the parts, whose files are deleted with the request's pool. */
	Collection<Part> parts() throws IOException, ServletException;

}
