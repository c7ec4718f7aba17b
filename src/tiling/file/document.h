/* A YAML text within fixed limits, and faults in it that are named with their line. A function that
 * gives false or NULL has written the message. */
#ifndef PHASON_TILING_FILE_DOCUMENT_H
#define PHASON_TILING_FILE_DOCUMENT_H

#include <yaml.h>

#include "phason/base/utf8.h"
#include "phason/tiling/tiling.h"

enum { DOCUMENT_MAX_BYTES = 1 << 16, DOCUMENT_MAX_DEPTH = 8, DOCUMENT_MAX_ALIASES = 64 };

typedef const yaml_node_t *Node;

typedef struct {
  const char *source; /* how messages name the text */
  char *message;      /* TILING_MESSAGE_SIZE long */
  bool no_memory;
  yaml_document_t tree;
  Node comma[2]; /* the latest entries of a list that may be one number with a decimal comma */
} Document;

/* Gives the root. Only then is there something to close. */
Node DocumentOpen(Document *document, const char *text);
void DocumentClose(Document *document);

/* The message is whole sentences. With no node it names no line. */
__attribute__((format(printf, 3, 4))) void DocumentNote(Document *document, Node node,
                                                        const char *format, ...);
#define DOCUMENT_FAIL(...) (DocumentNote(__VA_ARGS__), false)

/* These check a node's type and size. `what` names it at the start of a sentence. */
const char *DocumentText(Document *document, Node node, const char *what);
bool DocumentList(Document *document, Node node, const char *what, int least, int most);
bool DocumentMapping(Document *document, Node node, const char *what, int least, int most);

/* A sentence on those entries that starts with a blank, or nothing. */
Excerpt DocumentCommaHint(const Document *document);

typedef struct {
  const char *key;
  Node *value; /* set to NULL if the key is absent */
  bool required;
} Entry;

/* Reads a mapping that has no keys but those of the entries, which end with a NULL key. */
bool DocumentEntries(Document *document, Node node, const char *what, const Entry *entries);

/* These take a node that has passed its check. */
int NodeCount(Node node);
Node NodeItem(Document *document, Node list, int place);
Node NodeKey(Document *document, Node mapping, int place);
Node NodeValue(Document *document, Node mapping, int place);
static inline const char *NodeText(Node node) { return (const char *)node->data.scalar.value; }
static inline Excerpt NodeExcerpt(Node node) { return Utf8Excerpt(NodeText(node)); }

#endif
