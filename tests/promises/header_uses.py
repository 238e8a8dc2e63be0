"""Writes a C++ program that uses all that a set of headers offers, from Clang's reading of them.

The program calls each function with and without its default arguments, reads each field and
constant, fills each plain struct by position and by name, and implements each interface. It is
compiled and linked, but its functions are never run.
"""

import json
import subprocess

FUNCTIONS = ("FunctionDecl", "CXXMethodDecl", "CXXConstructorDecl")
TYPES = ("CXXRecordDecl", "EnumDecl", "TypeAliasDecl")
PRELUDE = """
template <class T> T Any() { std::abort(); }
template <class T> void Use(std::type_identity_t<T>) {}
absl::StatusOr<int> UseMacros() {
  PUSHSUM_RETURN_IF_ERROR(absl::OkStatus());
  PUSHSUM_ASSIGN_OR_RETURN(const int value, absl::StatusOr<int>(1));
  return value;
}
int main() {}
"""


def inner(node, *kinds):
    return [child for child in node.get("inner", []) if child.get("kind") in kinds]


def type_of(node):
    return node["type"]["qualType"]


def result_of(function):
    return type_of(function).partition("(")[0]


def qualifiers_of(function):
    return type_of(function).rpartition(")")[2]


def members(record, wanted):
    access = "private" if record["tagUsed"] == "class" else "public"
    for node in record.get("inner", []):
        if node["kind"] == "AccessSpecDecl":
            access = node["access"]
        elif access == wanted and not node.get("isImplicit") and not node.get("explicitlyDeleted"):
            yield node


def argument_lists(function):
    parameters = inner(function, "ParmVarDecl")
    required = sum("init" not in parameter for parameter in parameters)
    for count in range(required, len(parameters) + 1):
        yield ", ".join(f"Any<{type_of(parameter)}>()" for parameter in parameters[:count])


def statements(node, scope="", owner=""):
    """Uses one declaration. `scope` reaches a static member, and `owner` any other."""
    kind, name = node["kind"], node.get("name")
    if kind == "FunctionTemplateDecl":
        # The released templates all take one bool.
        for value in ("true", "false"):
            yield from statements({**inner(node, *FUNCTIONS)[0], "name": f"{name}<{value}>"},
                                  scope, owner)
    elif kind in ("FunctionDecl", "CXXMethodDecl"):
        if node.get("storageClass") == "static":
            owner = scope
        elif "const" in qualifiers_of(node):
            owner = owner.replace("Any<", "Any<const ")
        result = result_of(node).strip()
        for arguments in argument_lists(node):
            call = f"{owner}{name}({arguments})"
            yield f"{call};" if result in ("void", "auto") else f"Use<{result}>({call});"
    elif kind == "FieldDecl":
        yield f"static_assert(std::is_same_v<decltype({owner}{name}), {type_of(node)}>);"
    elif kind == "VarDecl":
        yield f"Use<{type_of(node)}>({scope}{name});"
    elif kind == "EnumDecl":
        for value in inner(node, "EnumConstantDecl"):
            yield f"Use<{name}>({name}::{value['name']});"
    elif kind == "TypeAliasDecl":
        yield f"static_assert(std::is_same_v<{name}, {type_of(node)}>);"


class Writer:
    def __init__(self):
        self.lines = []
        self.records = {}

    def function(self, body):
        self.lines += [f"void Uses{len(self.lines)}() {{", *body, "}"]

    def namespace(self, node):
        self.lines.append(f"namespace {node['name']} {{")
        for child in node.get("inner", []):
            if child["kind"] == "NamespaceDecl":
                self.namespace(child)
            elif child["kind"] == "CXXRecordDecl":
                self.record(child)
            elif "parentDeclContextId" not in child:  # Else a member, defined outside its class.
                self.function(statements(child))
        self.lines.append("}")

    def record(self, node, scope=""):
        if not node.get("completeDefinition"):
            return
        name = scope + node["name"]
        self.records[name] = node
        public = list(members(node, "public"))
        self.lines.append(f"namespace uses{len(self.lines)} {{")
        for member in public:
            if member["kind"] in TYPES:
                self.lines.append(f"using {member['name']} = {name}::{member['name']};")
        for member in public:
            if member["kind"] == "CXXRecordDecl":
                self.record(member, f"{name}::")
        self.function([*self.constructions(name, node, public),
                       *(line for member in public
                         for line in statements(member, f"{name}::", f"Any<{name}&>()."))])
        if not inner(node, "FinalAttr"):
            self.subclass(name, node)
        self.lines.append("}")

    def constructions(self, name, node, public):
        traits = node["definitionData"]
        for base in node.get("bases", []):
            if base["access"] == "public":
                yield f"Use<{type_of(base)}*>(Any<{name}*>());"
        if traits.get("isAggregate") and not node.get("bases"):
            values = {field["name"]: f"Any<{type_of(field)}>()"
                      for field in inner(node, "FieldDecl")}
            yield f"(void){name}{{{', '.join(values.values())}}};"
            yield f"(void){name}{{{', '.join(f'.{k} = {v}' for k, v in values.items())}}};"
        for member in public:
            if member["kind"] == "CXXConstructorDecl" and not traits.get("isAbstract"):
                for arguments in argument_lists(member):
                    yield f"(void){name}({arguments});"

    def pure_methods(self, node):
        """Those that a subclass must implement, by name."""
        pure = {}
        for base in node.get("bases", []):
            pure.update(self.pure_methods(self.records[type_of(base).split("::")[-1]]))
        for method in inner(node, "CXXMethodDecl"):
            pure.pop(method["name"], None)
            if method.get("pure"):
                pure[method["name"]] = method
        return pure

    def subclass(self, name, node):
        """Uses the protected members, and shows that no method has become a new duty."""
        def overrides(methods):
            for method in methods:
                parameters = ", ".join(map(type_of, inner(method, "ParmVarDecl")))
                yield (f"{result_of(method)} {method['name']}({parameters})"
                       f"{qualifiers_of(method)} override;")

        protected = list(members(node, "protected"))
        if not protected and not node["definitionData"].get("isPolymorphic"):
            return
        virtual = [method for method in inner(node, "CXXMethodDecl") if method.get("virtual")]
        self.lines += [f"struct Least : {name} {{", *overrides(self.pure_methods(node).values()),
                       "};", "static_assert(!std::is_abstract_v<Least>);",
                       f"struct Most : {name} {{", *overrides(virtual), "};",
                       f"struct Heir : {name} {{", "[[gnu::used]] void Uses() {",
                       *(line for member in protected
                         for line in statements(member, "", "Any<Heir&>().")), "}", "};"]


def program_using(root):
    """The program for the headers under root/core."""
    includes = "".join(f'#include "{path.relative_to(root)}"\n'
                       for path in sorted(root.glob("core/**/*.h")))
    dump = subprocess.run(
        ["clang++-16", "-std=c++20", "-fsyntax-only", "-I", root, "-I/usr/include/eigen3",
         "-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=pushsum", "-x", "c++", "-"],
        input=includes, stdout=subprocess.PIPE, text=True, check=True, cwd=root).stdout
    writer = Writer()
    # The dump is one JSON object for each `namespace pushsum` block.
    for block in json.loads("[" + dump.replace("\n}\n{", "\n},{") + "]"):
        writer.namespace(block)
    return (includes + '#include <cstdlib>\n#include "absl/status/statusor.h"\n' + PRELUDE +
            "\n".join(writer.lines) + "\n")
